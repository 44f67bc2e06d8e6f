//! The line plots of one run or several: the walls and the cuts.

use super::{COORDINATES, Curves};
use crate::Result;
use crate::post::{Bounds, Curve, Section, Variable};
use crate::report::plot::{Axis, Chart, Plot, Series, Style};
use crate::report::reference::{Data, WallColumn};
use crate::report::{PlotSettings, Warnings};

/// A heat flux below this, in units of ρ∞|v∞|³, is an adiabatic wall's round-off.
const LEAST_HEAT_FLUX: f64 = 1e-9;
/// Cp* is marked if it is within this part of the curves' range beyond their ends.
const SONIC_REACH: f64 = 0.4;

pub(crate) fn charts(
    runs: &[Curves],
    plots: &PlotSettings,
    references: &[Data],
    warnings: &mut Warnings,
) -> Result<Vec<Plot>> {
    let overlay = Overlay { runs, plots, references };
    overlay.check(warnings);
    let walls = |column, name, caption: &str| Plot::charts(name, caption, overlay.walls(column));
    let mut sections =
        runs.iter().flat_map(|run| &run.walls).filter_map(|(_, section)| section.as_ref());
    let heated =
        sections.any(|section| section.heat_flux.iter().any(|[_, q]| q.abs() > LEAST_HEAT_FLUX));
    let all = [
        walls(WallColumn::Cp, "cp", &format!("Pressure coefficient{}", overlay.sonic_note()))?,
        walls(WallColumn::Cf, "cf", "Skin friction coefficient")?,
        if heated {
            walls(WallColumn::HeatFlux, "heat-flux", "Heat flux into the wall")?
        } else {
            None
        },
        Plot::charts("cuts", "The field along lines", overlay.cuts())?,
    ];
    Ok(all.into_iter().flatten().collect())
}

struct Overlay<'a> {
    runs: &'a [Curves],
    plots: &'a PlotSettings,
    references: &'a [Data],
}

impl Overlay<'_> {
    /// A line for each run.
    fn series(&self, points: impl Fn(&Curves) -> Option<Curve>) -> Vec<Series> {
        let series = |(index, run): (usize, &Curves)| {
            Series::new(&run.legend(), Style::Line(index), points(run).unwrap_or_default())
        };
        self.runs.iter().enumerate().map(series).collect()
    }

    /// What `of` gives, if that is the same for every run.
    fn common<T: PartialEq>(&self, of: impl Fn(&Curves) -> Option<T>) -> Option<T> {
        let first = of(self.runs.first()?)?;
        self.runs.iter().all(|run| of(run).as_ref() == Some(&first)).then_some(first)
    }

    fn sonic_cp(&self) -> Option<f64> {
        self.common(|run| Some(run.record.free_stream()?.sonic_cp()))
    }

    /// For the caption, which has it even where it is off the scale, short of slow flow.
    fn sonic_note(&self) -> String {
        let sonic = self.sonic_cp().filter(|&cp| cp > -10.0);
        sonic.map_or_else(String::new, |cp| format!(". The flow is sonic at Cp* = {cp:.3}"))
    }

    /// The run that decides the panels of the plots along the walls.
    fn leader(&self) -> Option<&Curves> {
        self.runs.iter().rev().max_by_key(|run| run.walls.len())
    }

    /// Tells of what was asked for and will not be seen, or may not be what was meant.
    fn check(&self, warnings: &mut Warnings) {
        let Some(leader) = self.leader() else { return };
        for (station, _) in leader.walls.iter().filter(|(_, section)| section.is_none()) {
            warnings.extend(
                station.map(|at| {
                    format!("the section at {} of the span misses the walls", at.fraction)
                }),
            );
        }
        for cut in leader.cuts.iter().filter(|cut| cut.points.is_empty()) {
            warnings.push(format!(
                "the cut {} misses the mesh, or the flow lacks its quantity",
                cut.title
            ));
        }
        let sections = leader.walls.iter().filter(|(station, _)| station.is_some()).count();
        warnings.extend(
            self.references.iter().filter_map(|data| data.mismatch(sections, leader.cuts.len())),
        );
    }

    fn walls(&self, column: WallColumn) -> Vec<Chart> {
        let (y, curve): (_, fn(&Section) -> &Curve) = match column {
            WallColumn::Cp => (Axis::linear("Cp").reversed(), |section| &section.cp),
            WallColumn::Cf => (Axis::linear("Cf"), |section| &section.cf),
            WallColumn::HeatFlux => {
                (Axis::linear("heat flux / ρ∞U∞³"), |section| &section.heat_flux)
            }
        };
        let panels = self.leader().into_iter().flat_map(|run| run.walls.iter().enumerate());
        let panels = panels.filter_map(|(index, (station, section))| {
            let bounds = section.as_ref()?.bounds;
            let mut chart =
                Chart::new(Axis::linear(if station.is_some() { "x/c" } else { "x" }), y.clone());
            if let Some(station) = station {
                chart.title = format!("{}/b = {}", COORDINATES[station.axis], station.fraction);
            }
            let section_of = |run: &'_ Curves| run.walls.get(index)?.1.clone();
            chart.series = self.series(|run| Some(curve(&section_of(run)?).clone()));
            for (series, run) in chart.series.iter_mut().zip(self.runs) {
                series.lower = section_of(run).map_or_else(Vec::new, |section| section.lower);
            }
            if chart.is_empty() {
                return None;
            }
            chart.outline.clone_from(&section.as_ref()?.outline);
            let values = Bounds::of(chart.series.iter().flat_map(|series| series.points.clone()))?;
            let is_near = |level: f64, reach: f64| {
                values.grown([0.0, reach * values.size()[1]]).contains([values.min[0], level])
            };
            chart.levels.extend(match column {
                WallColumn::Cp => self
                    .sonic_cp()
                    .filter(|&cp| is_near(cp, SONIC_REACH))
                    .map(|cp| ("sonic Cp*".into(), cp)),
                _ => is_near(0.0, 0.0).then(|| (String::new(), 0.0)),
            });
            if self.plots.potential_flow && column == WallColumn::Cp {
                let chord = if station.is_some() {
                    Bounds { min: [0.0; 2], max: [1.0; 2] }
                } else {
                    bounds
                };
                chart.series.push(Series::new(
                    "potential flow",
                    Style::Dashed,
                    potential_flow(&chord),
                ));
            }
            let station = station.map(|station| (index, station));
            chart.series.extend(
                self.references.iter().flat_map(|data| data.on_wall(column, &bounds, station)),
            );
            Some(chart)
        });
        panels.collect()
    }

    fn cuts(&self) -> Vec<Chart> {
        let profiles = self.runs.first().into_iter().flat_map(|run| &run.cuts);
        let panels = profiles.zip(&self.plots.cuts).enumerate().map(|(index, (profile, cut))| {
            let mut chart =
                Chart::new(Axis::linear(profile.abscissa), Axis::linear(cut.quantity.name()));
            chart.title.clone_from(&profile.title);
            chart.units = self.common(|run| Some(cut.quantity.units(run.record.free_stream())));
            chart.series = self.series(|run| Some(run.cuts.get(index)?.points.clone()));
            let Variable::Gas(quantity) = cut.quantity else { return chart };
            let references = self.references.iter();
            chart
                .series
                .extend(references.flat_map(|data| data.on_cut(index, profile.abscissa, quantity)));
            chart
        });
        panels.collect()
    }
}

/// Cp = 1 − 4 sin²θ on the circle as wide as `bounds`, in incompressible flow along x.
fn potential_flow(bounds: &Bounds) -> Curve {
    let point = |degrees: i32| {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        [bounds.centre()[0] - 0.5 * bounds.size()[0] * cos, 1.0 - 4.0 * sin * sin]
    };
    (0..=180).map(point).collect()
}
