//! What the page of one solve says in words: the flow, the verdict, the warnings and the forces.

use super::{Page, words};
use crate::report::Description;
use crate::report::saved::Figures;

/// The keys of a summary that the opening of a page has, or that mean nothing to its reader.
const SAID: [&str; 15] = [
    "time",
    "strouhal",
    "mean_cl",
    "mean_cd",
    "rms_cl",
    "converged",
    "stop_reason",
    "alpha",
    "cl",
    "cd",
    "cm",
    "cd_pressure",
    "cd_friction",
    "min_pressure",
    "seconds",
];
/// L/D means something if there is more lift than this, and drag.
const LEAST_LIFT: f64 = 1e-3;

impl Page {
    /// Opens the page. `notes` are about the page itself. The flow `is_walled` if its walls reach
    /// both ends of the mesh.
    pub(in crate::report) fn answer(
        &mut self,
        case: &Description,
        summary: &Figures,
        notes: &[String],
        is_walled: bool,
    ) {
        // A solve may have found its own incidence.
        let alpha = summary.text("alpha");
        let is_known = !alpha.is_empty() && case.setting("flow.alpha").is_some();
        self.lead(&words::flow(
            &[case],
            &Vec::from_iter(is_known.then(|| ("flow.alpha", vec![&*alpha]))),
        ));
        let [cells, steps] = ["cells", "total_steps"].map(|key| words::number(summary.number(key)));
        let (residual, seconds) =
            (words::power(summary.number("residual"), 1), words::seconds(summary));
        let residual = if residual.is_empty() { "not finite".into() } else { residual };
        let work = format!(
            "The residual is {residual} after {steps} Newton steps in all and {seconds} s."
        );
        let time = words::number(summary.number("time"));
        if summary.converged() && !time.is_empty() {
            self.success(&format!("Reached time {time} on {cells} cells, and every step converged. That took {steps} Newton steps and {seconds} s."));
        } else if summary.converged() {
            let floor = match summary.text("stop_reason").as_str() {
                "round-off" => " That is as far as round-off allows.",
                _ => "",
            };
            self.success(&format!(
                "Converged on {cells} cells. {work}{floor} {}",
                summary.text("diagnosis")
            ));
        } else {
            self.warning(&format!(
                "This solve did not converge: {}. Its figures and plots are not a solution.\n{work}\n{}",
                words::failure(summary),
                summary.text("diagnosis"),
            ));
        }
        self.doubts(&summary.warnings());
        notes.iter().for_each(|note| self.note(note));
        if is_duct(case, summary, is_walled) {
            self.mass_flows(summary);
            self.heading("Forces on the walls");
        }
        if summary.number("mean_cd").is_finite() {
            self.means(summary);
        } else if case.setting("forces.boundaries").is_some() || summary.number("cd").abs() > 0.0 {
            self.forces(case, summary);
        }
        let errors = summary.keys().into_iter().filter(|key| key.starts_with("errors."));
        self.tiles(errors.map(|key| {
            [words::name(&key), words::power(summary.number(&key), 2), "relative, in L2".into()]
        }));
        self.boundaries(summary, !is_duct(case, summary, is_walled));
    }

    fn mass_flows(&mut self, summary: &Figures) {
        let mut open = summary.boundaries("mass_flow");
        open.sort_by(|a, b| a.1.number("mass_flow").total_cmp(&b.1.number("mass_flow")));
        self.tiles(open.iter().map(|(name, of)| {
            let flow = of.number("mass_flow");
            let title = format!("Mass flow {} at {name}", if flow < 0.0 { "in" } else { "out" });
            [title, words::number(flow.abs()), "over ρ∞U∞, in the mesh's units".into()]
        }));
    }

    fn means(&mut self, summary: &Figures) {
        let strouhal = summary.number("strouhal");
        let over = if strouhal.is_finite() {
            "over the last whole periods"
        } else {
            "over the second half"
        };
        let tile = |name: &str, key: &str, kind| {
            [name.to_owned(), words::coefficient(kind, summary.number(key)), over.to_owned()]
        };
        let tiles =
            [("Mean drag, Cd", "mean_cd"), ("Mean lift, Cl", "mean_cl"), ("R.m.s. Cl", "rms_cl")]
                .map(|(name, key)| tile(name, key, "cl"));
        self.tiles(
            strouhal
                .is_finite()
                .then(|| tile("Strouhal number", "strouhal", "cl"))
                .into_iter()
                .chain(tiles),
        );
    }

    fn forces(&mut self, case: &Description, summary: &Figures) {
        let [cl, cd, cm] = words::forces(summary);
        let part = |key| words::coefficient(key, summary.number(key));
        let parts = match summary.number("cd_friction").abs() > 0.0 {
            true => format!("pressure {}, friction {}", part("cd_pressure"), part("cd_friction")),
            false if summary.number("cd").abs() < 0.1 => {
                format!("{:.1} counts", 1e4 * summary.number("cd"))
            }
            false => String::new(),
        };
        let remark = |words, key| {
            case.setting(key).map_or_else(String::new, |value| format!("{words} {value}"))
        };
        let centre =
            remark("nose up, about", "forces.moment_centre").replace('[', "(").replace(']', ")");
        let mut tiles = vec![
            ["Lift, Cl".into(), cl, remark("on a reference area of", "forces.area")],
            ["Drag, Cd".into(), cd, parts],
            ["Moment, Cm".into(), cm, centre],
        ];
        for ([_, _, remark], key) in tiles.iter_mut().zip(["cl", "cd", "cm"]) {
            let error = summary.number(&format!("error_estimate.{key}"));
            if error.is_finite() {
                let (sign, end) =
                    (if error > 0.0 { "+" } else { "" }, if remark.is_empty() { "" } else { "; " });
                remark.insert_str(
                    0,
                    &format!("estimated error {sign}{}{end}", words::power(error, 1)),
                );
            }
        }
        let (lift, drag) = (summary.number("cl"), summary.number("cd"));
        if lift.abs() > LEAST_LIFT && drag > 0.0 {
            tiles.push(["Lift over drag".into(), format!("{:.2}", lift / drag), String::new()]);
        }
        self.tiles(tiles);
    }

    /// Each wall's share of the forces, and what passes each open boundary, if there are several.
    fn boundaries(&mut self, summary: &Figures, with_flows: bool) {
        let (walls, open) = (summary.boundaries("cd"), summary.boundaries("mass_flow"));
        if walls.len() > 1 {
            let row = |(name, wall): &(&str, Figures)| {
                let keys = ["cl", "cd", "cm", "cd_pressure", "cd_friction"];
                let figures = keys.map(|key| words::coefficient(key, wall.number(key)));
                let counted = if wall.text("counted") == "true" { "yes" } else { "no" };
                [&[(*name).to_owned()], &figures[..], &[counted.to_owned()]].concat()
            };
            self.heading("Forces on each wall");
            let header = ["Wall", "Cl", "Cd", "Cm", "Pressure Cd", "Friction Cd", "In the totals"];
            self.table(&header, &walls.iter().map(row).collect::<Vec<_>>());
        }
        if with_flows && open.len() > 1 {
            let row = |(name, of): &(&str, Figures)| vec![(*name).to_owned(), of.text("mass_flow")];
            self.heading("Flow through each open boundary");
            let header = ["Boundary", "Mass flow outwards, over ρ∞U∞"];
            self.table(&header, &open.iter().map(row).collect::<Vec<_>>());
        }
    }

    /// The figures that the opening leaves out.
    pub(in crate::report) fn details(&mut self, summary: &Figures) {
        let mut keys = summary.keys();
        keys.retain(|key| !SAID.contains(&key.as_str()) && !key.starts_with("error"));
        let pair = |key: &String| match summary.number(key) {
            number if number.is_nan() => (words::name(key), summary.text(key)),
            number => (words::name(key), words::number(number)),
        };
        self.pairs(&keys.iter().map(pair).collect::<Vec<_>>());
    }
}

/// Whether the gas is led from inlets to outlets, with no model between whose forces are the point.
fn is_duct(case: &Description, summary: &Figures, is_walled: bool) -> bool {
    let (open, walls) = (summary.boundaries("mass_flow"), summary.boundaries("cd"));
    let has = |condition: &str| {
        let of = |name| case.setting(&format!("boundaries.{name}"));
        open.iter().any(|(name, _)| of(name).is_some_and(|it| it.starts_with(condition)))
    };
    let has_model = walls.iter().any(|(_, wall)| wall.text("counted") != "true")
        || summary.warnings().iter().any(|it| it.code.as_deref() == Some("outer-walls-in-forces"));
    match open.len() {
        _ if has_model || walls.is_empty() => false,
        0 | 1 => false,
        2 => is_walled || has("total-inlet"),
        _ => is_walled && !has("far-field"),
    }
}
