//! The line plots of one run or several: convergence, the walls and the cuts.

use super::{COORDINATES, Curves};
use crate::Result;
use crate::post::{Bounds, Curve, Section};
use crate::report::plot::{Axis, Chart, Plot, Series, Style};
use crate::report::reference::{Data, WallColumn};
use crate::report::{PlotSettings, Warnings};

/// A heat flux below this, in units of ρ∞|v∞|³, is an adiabatic wall's round-off.
const LEAST_HEAT_FLUX: f64 = 1e-9;

pub(crate) fn charts(
    runs: &[Curves],
    plots: &PlotSettings,
    references: &[Data],
    warnings: &mut Warnings,
) -> Result<Vec<Plot>> {
    let overlay = Overlay { runs, plots, references };
    overlay.check(warnings);
    let walls = |column, name, caption| Plot::charts(name, caption, overlay.walls(column));
    let mut sections =
        runs.iter().flat_map(|run| &run.walls).filter_map(|(_, section)| section.as_ref());
    let heated =
        sections.any(|section| section.heat_flux.iter().any(|[_, q]| q.abs() > LEAST_HEAT_FLUX));
    let all = [
        walls(WallColumn::Cp, "cp", "Pressure coefficient")?,
        walls(WallColumn::Cf, "cf", "Skin friction coefficient")?,
        if heated {
            walls(WallColumn::HeatFlux, "heat-flux", "Heat flux into the wall")?
        } else {
            None
        },
        Plot::charts("cuts", "The field along lines", overlay.cuts())?,
        Plot::charts("convergence", "Convergence of Newton's method", vec![overlay.convergence()])?,
    ];
    Ok(all.into_iter().flatten().collect())
}

struct Overlay<'a> {
    runs: &'a [Curves],
    plots: &'a PlotSettings,
    references: &'a [Data],
}

impl Overlay<'_> {
    /// A series for each run.
    fn series(
        &self,
        style: fn(usize) -> Style,
        points: impl Fn(&Curves) -> Option<Curve>,
    ) -> Vec<Series> {
        let series = |(index, run): (usize, &Curves)| {
            Series::new(&run.legend(), style(index), points(run).unwrap_or_default())
        };
        self.runs.iter().enumerate().map(series).collect()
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
            warnings.push(format!("the cut {} misses the mesh", cut.title));
        }
        let sections = leader.walls.iter().filter(|(station, _)| station.is_some()).count();
        warnings.extend(
            self.references.iter().filter_map(|data| data.mismatch(sections, leader.cuts.len())),
        );
    }

    fn convergence(&self) -> Chart {
        // A residual of zero has no place on a log axis, and uniform flow has no other.
        let mut steps = self.runs.iter().flat_map(|run| &run.history);
        let axis = if steps.any(|step| step.residual > 0.0) { Axis::log } else { Axis::linear };
        let series = self.series(Style::LineAndMarkers, |run| {
            Some(run.history.iter().map(|step| [step.step as f64, step.residual]).collect())
        });
        Chart { series, ..Chart::new(Axis::count("Newton step"), axis("relative residual")) }
    }

    fn walls(&self, column: WallColumn) -> Vec<Chart> {
        let (y, curve): (_, fn(&Section) -> &Curve) = match column {
            WallColumn::Cp => (Axis::linear("Cp").reversed(), |section| &section.cp),
            WallColumn::Cf => (Axis::linear("Cf"), |section| &section.cf),
            WallColumn::HeatFlux => (Axis::linear("heat flux"), |section| &section.heat_flux),
        };
        let panels = self.leader().into_iter().flat_map(|run| run.walls.iter().enumerate());
        let panels = panels.filter_map(|(index, (station, section))| {
            let bounds = section.as_ref()?.bounds;
            let mut chart =
                Chart::new(Axis::linear(if station.is_some() { "x/c" } else { "x" }), y.clone());
            if let Some(station) = station {
                chart.title = format!("{}/b = {}", COORDINATES[station.axis], station.fraction);
            }
            chart.series = self
                .series(Style::Line, |run| Some(curve(run.walls.get(index)?.1.as_ref()?).clone()));
            if chart.is_empty() {
                return None;
            }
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
                Chart::new(Axis::linear(profile.abscissa), Axis::linear(cut.quantity.label()));
            chart.title.clone_from(&profile.title);
            chart.series =
                self.series(Style::Line, |run| Some(run.cuts.get(index)?.points.clone()));
            let references = self.references.iter();
            chart.series.extend(
                references.flat_map(|data| data.on_cut(index, profile.abscissa, cut.quantity)),
            );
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
