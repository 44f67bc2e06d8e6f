//! The values of a boundary condition, each a number or a formula, and their checks on the mesh.

use super::document::{Bounds, Field, Section};
use crate::assemble::settings::Settings;
use crate::mesh::{FaceId, Mesh};
use crate::physics::boundary::{Components, Heading, Profile, Site};
use crate::physics::scalar::dot;

/// A stream enters a face if the cosine between them is above this.
const ENTERING: f64 = 0.02;

/// What must hold on a boundary's faces.
enum Demand {
    /// With the unit of a ratio, and its limit.
    Number(Profile, Bounds, Option<(&'static str, f64)>),
    Vector(Components),
    Direction(Components),
    Entering(Heading),
    Sliding(Components),
}

/// The keys beside a condition's type.
pub(super) struct Keys<'r, 'a> {
    /// The whole line, and its table if it is one.
    line: Field<'r, 'a>,
    pub table: Option<Section<'r, 'a>>,
    /// The values as they were written.
    pub description: Vec<String>,
    demands: Vec<(Field<'r, 'a>, Demand)>,
    pub head: Option<Head>,
}

/// The pressure at one end of a duct, over p∞.
pub(super) enum Head {
    /// A reservoir's total pressure. `None` is the free stream's.
    Supply(Option<Profile>),
    Back(Profile),
}

impl Head {
    pub fn at(&self, site: &Site<f64>, gamma: f64) -> f64 {
        match self {
            Self::Supply(Some(pressure)) | Self::Back(pressure) => pressure.at(site),
            Self::Supply(None) => {
                (1.0 + 0.5 * (gamma - 1.0) * site.mach * site.mach).powf(gamma / (gamma - 1.0))
            }
        }
    }
}

impl<'r, 'a> Keys<'r, 'a> {
    pub fn of(line: &Field<'r, 'a>) -> Self {
        let table = line.is_table().then(|| line.section());
        Self { line: line.clone(), table, description: Vec::new(), demands: Vec::new(), head: None }
    }

    /// A key, if it is given.
    pub fn field(&self, key: &'static str) -> Option<Field<'r, 'a>> {
        self.table.as_ref().map(|table| table.field(key)).filter(Field::is_given)
    }

    pub fn number(&mut self, key: &'static str, bounds: Bounds) -> Option<Profile> {
        self.value(key, key, bounds, None)
    }

    /// A ratio to the free stream's value. One above the `limit` was meant to have a unit.
    pub fn ratio(&mut self, key: &'static str, ratio: &'static str, limit: f64) -> Option<Profile> {
        self.value(key, ratio, Bounds::Positive, Some((ratio, limit)))
    }

    fn value(
        &mut self,
        key: &'static str,
        label: &str,
        bounds: Bounds,
        ratio: Option<(&'static str, f64)>,
    ) -> Option<Profile> {
        let field = self.field(key)?;
        let profile = profile(&field, bounds)?;
        self.description.push(format!("{label} = {}", written(&field)));
        self.demands.push((field, Demand::Number(profile.clone(), bounds, ratio)));
        Some(profile)
    }

    fn vector(
        &mut self,
        key: &'static str,
        demand: fn(Components) -> Demand,
    ) -> Option<Components> {
        let field = self.field(key)?;
        let vector = Components(field.each(|item| profile(item, Bounds::Any))?);
        let items: Vec<_> = field.items()?.iter().map(written).collect();
        self.description.push(format!("{key} = [{}]", items.join(", ")));
        self.demands
            .extend([Demand::Vector, demand].map(|demand| (field.clone(), demand(vector.clone()))));
        Some(vector)
    }

    /// A wall's, which is zero if it is left out.
    pub fn velocity(&mut self) -> Components {
        self.vector("velocity", Demand::Sliding).unwrap_or_default()
    }

    pub fn heading(&mut self) -> Option<Heading> {
        let alpha = self.number("alpha", Bounds::Within(-360.0, 360.0)).map(Heading::Alpha);
        if let Some(direction) = self.field("direction").filter(|_| alpha.is_some()) {
            direction.refuse("alpha and direction are both given", "keep one of them");
        }
        self.vector("direction", Demand::Direction).map(Heading::Along).or(alpha)
    }

    /// A heading that must lead into the domain.
    pub fn entering(&mut self) -> Heading {
        let heading = self.heading().unwrap_or(Heading::WithFreeStream);
        self.demands.push((self.line.clone(), Demand::Entering(heading.clone())));
        heading
    }

    pub fn has_demands(&self) -> bool {
        !self.demands.is_empty()
    }

    /// Reports the first value that is at fault on any of the boundary's `faces`.
    pub fn check(&self, mesh: &Mesh, faces: &[FaceId], settings: &Settings) {
        let fault = |(field, demand): &(Field<'r, 'a>, Demand)| {
            faces.iter().find_map(|&face| {
                let geometry = mesh.face_geometry(face);
                let site = settings.site(geometry.centroid);
                let normal = geometry.area_vector.map(|component| component / geometry.area());
                let (wanted, help) = demand.unmet(&site, &normal, mesh.dimension())?;
                let place = mesh.extent_of(&[face]);
                field.refuse(
                    format!("{} must {wanted}", field.name),
                    format!("{help} (seen on the face at {place})"),
                );
                Some(())
            })
        };
        self.demands.iter().find_map(fault);
    }
}

impl Demand {
    /// What a value must do that it does not, and the help.
    fn unmet(
        &self,
        site: &Site<f64>,
        normal: &[f64; 3],
        dimension: usize,
    ) -> Option<(String, String)> {
        let unless = |holds: bool, wanted: &str, help: &str| {
            (!holds).then(|| (wanted.to_owned(), help.to_owned()))
        };
        match self {
            Self::Number(profile, bounds, ratio) => {
                let value = profile.at(site);
                let outside = bounds
                    .demand(value)
                    .map(|demand| (format!("be {demand}"), format!("it is {value}")));
                let (ratio, limit) = ratio.unwrap_or(("", f64::INFINITY));
                outside.or(unless(
                    value <= limit,
                    &format!("be at most {limit}"),
                    &format!("it is the ratio {ratio}, and has no unit"),
                ))
            }
            Self::Vector(vector) => {
                let value = vector.at(site);
                let fits = (dimension..=3).contains(&vector.0.len())
                    && (dimension == 3 || value[2] == 0.0);
                unless(
                    fits,
                    &format!("have {dimension} components"),
                    "give one for each axis of the mesh",
                )
                .or(unless(
                    dot(&value, &value).is_finite(),
                    "be finite",
                    "mend its formula",
                ))
            }
            Self::Direction(vector) => {
                unless(vector.at(site) != [0.0; 3], "not be zero", "give the way that the gas goes")
            }
            Self::Entering(heading) => unless(
                -dot(&heading.at(site), normal) > ENTERING,
                "lead into the domain",
                "give it an alpha or a direction that does; without one it takes flow.alpha",
            ),
            Self::Sliding(vector) => {
                // A lid's corners and a spinning body's poles may be slightly off.
                let velocity = vector.at(site);
                let through = dot(&velocity, normal).abs();
                unless(
                    through <= 0.5 * dot(&velocity, &velocity).sqrt().max(0.1),
                    "lie along the wall",
                    "a wall can only slide; to let gas through, use a far field with its own state",
                )
            }
        }
    }
}

pub(super) fn profile(field: &Field<'_, '_>, bounds: Bounds) -> Option<Profile> {
    match field.is_formula() {
        true => field.formula(Profile::parse),
        false => field.number(bounds).map(Profile::Constant),
    }
}

/// A sound value, for the case's description.
pub(super) fn written(field: &Field<'_, '_>) -> String {
    match field.is_formula() {
        true => field.text().unwrap_or_default().to_owned(),
        false => field.number(Bounds::Any).unwrap_or_default().to_string(),
    }
}
