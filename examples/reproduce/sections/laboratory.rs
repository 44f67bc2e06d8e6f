//! The fluxes' scorecard, and a flow in time.

use crate::job::{Job, read_json};
use crate::lab::Lab;
use crate::page::{DASH, figure, shown};

const FLUXES: [&str; 9] = [
    "all-speed",
    "roe-1981",
    "hllc",
    "hll",
    "van-leer",
    "slau2",
    "ausm-up",
    "entropy-stable",
    "hllem",
];

pub fn scorecard(lab: &mut Lab) {
    let words = [&["trial"], &FLUXES[..]].concat();
    let folder = lab.command("trial", &words);
    let card = read_json(&folder.join("trial.json"));
    let tests = card[FLUXES[0]].as_object().into_iter().flat_map(|scores| scores.keys());
    let rows = tests.map(|test| {
        let marks = FLUXES.map(|flux| {
            let value =
                card[flux][test]["value"].as_f64().map_or(DASH.into(), |value| match value {
                    0.0 | 1e-3.. => shown(format!("{value:.*}", if value < 0.1 { 4 } else { 2 })),
                    _ => format!("{value:.0e}"),
                });
            if card[flux][test]["passed"] == true { value } else { format!("**✗ {value}**") }
        });
        [format!("`{test}`")].into_iter().chain(marks).collect()
    });
    lab.page.table(&format!("test | {}", FLUXES.join(" | ")), rows);
    let bow = |k: usize| {
        figure(
            folder.join(format!("trial-carbuncle-{}.png", k + 1)),
            format!("carbuncle-{}", FLUXES[k]),
            FLUXES[k],
        )
    };
    lab.page.figures([0, 1, 2, 5].map(bow));
    for (name, caption) in [
        ("sonic-point", "The sonic point"),
        ("boundary-layer", "Blasius's layer"),
        ("low-mach", "Gresho's vortex at Mach 0.01"),
    ] {
        lab.page.figures([figure(folder.join(format!("trial-{name}.svg")), name, caption)]);
    }
    lab.page.text(format!("```sh\nfcfv {}\n```", words.join(" ")));
}

pub fn shedding(lab: &mut Lab) {
    let plain = Job::new("cylinder-shedding");
    let job = lab.sized(plain.clone(), plain.set("mesh.cells", 3000).set("time.step", 0.2));
    let run = lab.solve("cylinder", &job);
    let views = lab.draw("views", &job, &[("", &run)], &[]);
    lab.page.figures([figure(views.join("animation.png"), "vorticity", "Vorticity")]);
    lab.page.figures([figure(views.join("forces.svg"), "forces", "Lift and drag")]);
    let own = ["strouhal", "mean_cd", "rms_cl"].map(|key| shown(format!("{:.4}", run.figure(key))));
    let own = ["fcfv".into()].into_iter().chain(own).chain([run.cells()]).chain(run.cost());
    let known = [
        "Williamson 1996; Park, Kwon and Choi 1998",
        "0.165",
        "1.32 to 1.33",
        "0.225 to 0.235",
        "",
        "",
        "",
    ];
    lab.page.table(
        "source | Strouhal number | mean Cd | r.m.s. Cl | cells | seconds | MB",
        [own.collect(), known.map(String::from).to_vec()],
    );
    lab.page.commands(&[&job]);
}
