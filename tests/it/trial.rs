//! The scorecard agrees with the literature.

use crate::support::Sandbox;

#[test]
fn each_flux_has_the_faults_that_it_is_known_for_and_all_speed_has_none() {
    let sandbox = Sandbox::new();
    let known: [(&str, &[&str], &[&str]); 7] = [
        (
            "all-speed",
            &[],
            &[
                "consistency",
                "shock_tube",
                "positivity",
                "sonic_point",
                "contact",
                "boundary_layer",
                "carbuncle",
                "low_mach",
                "order",
                "newton",
            ],
        ),
        (
            "roe-1981",
            &["sonic_point", "positivity", "carbuncle", "low_mach"],
            &["contact", "boundary_layer"],
        ),
        (
            "hllc",
            &["carbuncle", "low_mach"],
            &["contact", "boundary_layer", "positivity", "sonic_point"],
        ),
        ("hll", &["contact", "boundary_layer"], &["positivity", "carbuncle"]),
        ("van-leer", &["contact", "boundary_layer"], &["positivity", "carbuncle"]),
        ("slau2", &[], &["low_mach", "contact", "boundary_layer"]),
        ("ausm-up", &[], &["low_mach", "contact", "boundary_layer"]),
    ];
    sandbox.fcfv(&format!("trial {} --quiet", known.map(|it| it.0).join(" "))).exits(0);
    let card = sandbox.json("results/trial/trial.json");
    for (flux, fails, passes) in known {
        for (tests, verdict) in [(fails, false), (passes, true)] {
            tests.iter().for_each(|test| {
                assert_eq!(
                    card[flux][test]["passed"], verdict,
                    "{flux}, {test}: {}",
                    card[flux][test]
                )
            });
        }
    }
    assert!(sandbox.read("results/trial/trial.html").contains("all-speed passes every test"));
}

#[test]
fn a_flux_that_blows_up_fails_and_the_trial_goes_on() {
    let sandbox = Sandbox::with_case(
        "[fluxes.wild]\nformulas = \"\"\"\nmass = log(p_l - p_r)\nnormal_momentum = 0\ntangential_momentum = 0\nenergy = 0\"\"\"",
    );
    sandbox.fcfv("trial wild --case case.toml --quiet").exits(0);
    let scores = sandbox.json("results/case/trial.json")["wild"].as_object().unwrap().clone();
    assert!(
        scores.len() == 10 && scores.values().all(|score| score["passed"] == false),
        "{scores:?}"
    );
    sandbox.fcfv("trial hlcc").refuses("hllc");
}
