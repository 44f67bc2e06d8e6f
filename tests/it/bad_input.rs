//! Bad input exits with 2, says why, and leaves earlier results alone.

use crate::support::{AEROFOIL, Sandbox};

#[test]
fn bad_input_is_refused_and_leaves_earlier_results_as_they_were() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("run case.toml").exits(0);
    let before = sandbox.snapshot("results/case");
    sandbox.write("cut.su2", "NDIME= 2\nNELEM= 2\n5 0 1 2\n");
    sandbox.write("typo/case.toml", AEROFOIL.replace("alpha", "alhpa"));
    sandbox.write("binary/case.toml", [0, 159, 146, 150, 0, 0, 1]);
    sandbox.write("empty/case.toml", "");
    for (arguments, reason) in [
        ("run absent/case.toml", "does not exist"),
        ("run typo/case.toml", "case.toml:6:1"),
        ("run binary/case.toml", "not a text file"),
        ("run empty/case.toml", "has no mesh"),
        ("run typo", "it is a folder"),
        ("run cut.su2", "fcfv init cut.su2"),
        ("run case.toml --set flow.mach=-0.5", "--set flow.mach=-0.5"),
        ("run case.toml --set flow.mach", "flow.mach=0.8"),
        ("run case.toml --set mesh.file=cut.su2", "cut.su2"),
        ("run case.toml --set boundaries.aerofoil=slip-wall", "Did you mean \"airfoil\"?"),
        ("run case.toml --set plots.references=absent.csv", "absent.csv"),
        ("run case.toml --restart typo", "restart file"),
        ("run case.toml --threads 0", "--threads"),
        ("run case.toml --out cut.su2/results", "output folder"),
        ("sweep case.toml --vary flow.alpha=0:4:-1", "START:STOP:STEP"),
        ("sweep case.toml --vary flow.alpha=0 --vary flow.Alpha=1", "varied twice"),
        ("study case.toml --levels 12", "cells"),
        ("report results/case --reference absent.csv", "absent.csv"),
        ("report typo", "typo"),
        ("mesh case.toml --out naca.cgns", ".su2 or .vtu"),
        ("mesh cut.su2 --out ./cut.su2", "overwrite the input"),
        ("init --example nothing", "the examples are"),
        ("runn case.toml", "'run'"),
    ] {
        sandbox.fcfv(arguments).refuses(reason);
    }
    assert!(sandbox.snapshot("results/case") == before);
}

#[test]
fn an_output_folder_that_cannot_be_made_is_found_before_the_solve() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let stderr = sandbox.fcfv("run case.toml --out case.toml").exits(2).stderr;
    assert!(stderr.starts_with("error: cannot write to the output folder"), "{stderr}");
}

#[test]
fn a_case_saved_as_utf_16_in_a_folder_with_accents_gives_the_same_answer() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let text = format!("\u{feff}# 2°\n{AEROFOIL}").replace('\n', "\r\n");
    sandbox.write(
        "mes données/aile 1.toml",
        text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    sandbox.fcfv("run case.toml").exits(0);
    crate::support::Outcome::of(sandbox.command("run").arg("mes données/aile 1.toml")).exits(0);
    assert_eq!(sandbox.figure("results/aile 1", "cl"), sandbox.figure("results/case", "cl"));
}

#[test]
fn a_case_with_a_flood_of_faults_gets_a_short_answer() {
    let keys = |count| (0..count).map(|key| format!("k{key} = 1\n")).collect::<String>();
    let refusal = |text: String| {
        fcfv::Case::parse(&text).and_then(|case| case.prepare()).unwrap_err().to_string()
    };
    let many = refusal(keys(300) + AEROFOIL);
    assert!(many.contains("line 50\n") && !many.contains("line 51\n"), "{many}");
    assert!(many.contains("250 more faults"));
    assert!(refusal(keys(10_001)).contains("at most 10000 values"));
}
