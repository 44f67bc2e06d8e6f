//! The top of an optimisation's page: how it ended, the section before and after, and its course.

use crate::Result;
use crate::post::{Curve, FreeStream};
use crate::report::optimisation::{End, Iteration, Optimisation};
use crate::report::page::{Page, words};
use crate::report::plot::{Axis, Chart, OWN_LABEL, Plot, Series, Style};

impl Optimisation {
    pub(in crate::report) fn show(
        &self,
        page: &mut Page,
        stream: Option<FreeStream>,
    ) -> Result<()> {
        let Some([first, best]) = self.ends() else { return Ok(()) };
        match self.end {
            End::Converged => page.success(&self.verdict()),
            End::MaxIterations => page.note(&self.verdict()),
            _ => page.warning(&format!("{}\nThis is the best design so far.", self.verdict())),
        }
        let tile = |name: &str, show: &dyn Fn(Iteration) -> String| {
            [name.to_owned(), show(best), format!("from {}", show(first))]
        };
        page.tiles([
            tile("Drag, Cd", &|it| words::coefficient("cd", it.cd)),
            tile("Lift, Cl", &|it| words::coefficient("cl", it.cl)),
            tile("Moment, Cm", &|it| words::coefficient("cm", it.cm)),
            tile("Area", &|it| words::number(it.area)),
            tile("Incidence", &|it| format!("{:.2}°", it.alpha)),
        ]);
        page.heading("Before and after");
        page.plots(self.comparisons(stream)?.into_iter().flatten().chain(self.history()?));
        Ok(())
    }

    fn comparisons(&self, stream: Option<FreeStream>) -> Result<[Option<Plot>; 2]> {
        let [mut shape, mut cp] = [Axis::linear("y"), Axis::linear("Cp").reversed()]
            .map(|y| Chart::new(Axis::linear("x"), y));
        for (index, (wall, name)) in self.walls.iter().zip(["before", "after"]).enumerate() {
            let series = |points: &Curve| Series::new(name, Style::Line(index), points.clone());
            shape.series.push(series(&wall.outline));
            cp.series.push(Series { lower: wall.lower.clone(), ..series(&wall.cp) });
        }
        shape.outline.clone_from(&self.walls[1].outline);
        cp.outline.clone_from(&self.walls[1].outline);
        let is_reached = |level: &f64| self.walls.iter().any(|wall| wall.falls_below(*level));
        let sonic = stream.map(|stream| stream.sonic_cp()).filter(is_reached);
        cp.levels.extend(sonic.map(|level| ("sonic Cp*".into(), level)));
        Ok([
            Plot::charts(
                "shapes",
                "The section with y stretched, and the new one to scale",
                vec![shape],
            )?,
            Plot::charts("cp-change", "Pressure coefficient, over the new section", vec![cp])?,
        ])
    }

    fn history(&self) -> Result<Option<Plot>> {
        let chart = |y: Axis, value: fn(&Iteration) -> f64| {
            let points = self.iterations.iter().zip(0_u32..).map(|(it, k)| [k.into(), value(it)]);
            let series = Series::new(OWN_LABEL, Style::LineAndMarkers(0), points.collect());
            Chart { series: vec![series], ..Chart::new(Axis::count("iteration"), y) }
        };
        let free = match self.holds_lift {
            true => chart(Axis::linear("α, degrees"), |it| it.alpha),
            false => chart(Axis::coefficient("Cl"), |it| it.cl),
        };
        let charts = vec![chart(Axis::coefficient("Cd"), |it| it.cd), free];
        Plot::charts("iterations", "The course of the optimisation", charts)
    }
}
