use super::draft::Draft;
use super::*;
use crate::assemble::settings::FluxChoice;
use crate::physics::boundary::BoundaryKind;
use crate::physics::viscous::Viscosity;
use crate::{Face, PerWave, Scalar};
use crate::{Flux, Result};

const SQUARE: &str = "[mesh]\ngenerate = 'square'\ndivisions = 2\n[flow]\nmach = 0.5\n";

/// A rectangle 1000 long with a wall below, and a top that is in no group.
const CHANNEL: &str = "NDIME= 2\nNELEM= 1\n9 0 1 2 3\nNPOIN= 4\n0 0\n1000 0\n1000 400\n0 400\nNMARK= 2\n\
    MARKER_TAG= Lower_Wall\nMARKER_ELEMS= 1\n3 0 1\nMARKER_TAG= ends\nMARKER_ELEMS= 2\n3 1 2\n3 3 0\n";

fn square(overrides: &[&str]) -> Case {
    let pairs = overrides.iter().map(|pair| pair.split_once('=').unwrap());
    pairs.fold(Case::parse(SQUARE).unwrap(), |case, (key, value)| case.set(key, value))
}

fn faults(text: &str) -> String {
    Case::parse(text).and_then(|case| case.prepare()).unwrap_err().to_string()
}

fn settings(case: &Case) -> Vec<(String, String)> {
    case.prepare().unwrap().description.settings
}

/// Prepares `text` as a file in a folder that also holds the channel, as `new/test.su2`.
fn beside_channel(text: &str) -> Result<Problem> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("new")).unwrap();
    std::fs::write(folder.path().join("new/test.su2"), CHANNEL).unwrap();
    std::fs::write(folder.path().join("case.toml"), text).unwrap();
    Case::read(folder.path().join("case.toml"))?.prepare()
}

fn channel(file: &str, boundaries: &str) -> Result<Problem> {
    beside_channel(&format!("mesh.file = {file}\nflow.mach = 0.5\n[boundaries]\n{boundaries}"))
}

const CHANNEL_BOUNDARIES: &str =
    "lower-wall = 'Slip_Wall'\nends = 'far-field'\nunmarked = 'far-field'";

#[test]
fn defaults_are_the_documented_ones() {
    let Problem { settings, warnings, .. } =
        square(&["flow.reynolds=10", "flow.length=2"]).prepare().unwrap();
    let flow = &settings.flow;
    assert_eq!((flow.alpha, flow.gamma, flow.prandtl), (0.0, 1.4, 0.71));
    assert_eq!(flow.viscosity, Viscosity::Sutherland { temperature: 273.0 });
    assert!(matches!(settings.flux, FluxChoice::Hllem(crate::physics::flux::WaveSpeed::DAVIS)));
    let forces = &settings.forces;
    assert_eq!((forces.area, forces.lift_axis, forces.moment_centre), (2.0, 1, [0.5, 0.0, 0.0]));
    assert_eq!(warnings, []);
    let forces =
        square(&["mesh.generate=cube", "flow.length=2"]).prepare().unwrap().settings.forces;
    assert_eq!((forces.area, forces.lift_axis), (4.0, 2));
}

#[test]
fn generated_meshes_bring_conditions_that_suit_the_flow() {
    let conditions = |overrides| {
        let conditions = square(overrides).prepare().unwrap().settings.conditions;
        Vec::from_iter(conditions.into_iter().map(|it| it.description))
    };
    assert_eq!(conditions(&["flow.exact=ringleb", "flow.mach="]), ["far-field"; 4]);
    assert_eq!(conditions(&["flow.exact=manufactured", "mesh.generate=cube"]), ["exact"; 6]);
    assert_eq!(
        conditions(&["mesh.generate=cylinder", "mesh.cells=500"]),
        ["slip-wall", "far-field"]
    );
    assert_eq!(
        conditions(&["mesh.generate=aerofoil", "mesh.cells=500", "flow.reynolds=9"])[0],
        "adiabatic-wall"
    );
}

#[test]
fn couette_flow_implies_its_mach_number_and_viscosity() {
    let settings = square(&["flow.exact=couette", "flow.reynolds=1", "flow.mach="])
        .prepare()
        .unwrap()
        .settings;
    assert_eq!((settings.flow.mach, settings.flow.viscosity), (0.15, Viscosity::Constant));
    assert_eq!(
        Vec::from_iter(settings.conditions.iter().map(|it| it.kind)),
        [BoundaryKind::Given; 4]
    );
}

#[test]
fn other_spellings_give_the_same_settings() {
    let clean = square(&[
        "flow.alpha=2",
        "scheme.flux=lax-friedrichs",
        "solver.max_steps=7",
        "solver.tolerance=1e-8",
    ]);
    let typed = "\u{feff}[mesh]\r\ngenerate = 'square'\r\ndivisions = 2\r\n[Flow] # it's \"here\r\n\tMACH\u{a0}= .5\r\nalpha = 2.\r\n\
        [scheme]\r\nflux = \"Lax_Friedrichs\"\r\n[solver]\r\nmax-steps = 7.0\r\ntolerance = 1.0D-08\r\n[forces]\r\nsensitivities = False";
    assert_eq!(settings(&Case::parse(typed).unwrap()), settings(&clean));
}

#[test]
fn naca_digits_keep_their_zeros_without_quotes() {
    let source = |naca| {
        Case::parse(&format!("mesh = {{ generate = 'aerofoil', naca = {naca} }}"))
            .unwrap()
            .mesh_source()
            .unwrap()
    };
    assert_eq!(source("0008"), source("'0008'"));
    assert_eq!(
        square(&["mesh.generate=aerofoil", "mesh.naca=0008"]).mesh_source().unwrap(),
        source("'0008'")
    );
    assert_ne!(source("0008"), source("0012"));
}

#[test]
fn windows_paths_are_found_even_where_toml_sees_an_escape() {
    for file in [
        r#""new\test.su2""#,
        r#""new\\test.su2""#,
        r"'new\test.su2'",
        r#"".\new\test.su2""#,
        r#""new/t\u0065st.su2""#,
    ] {
        channel(file, CHANNEL_BOUNDARIES).unwrap();
    }
}

#[test]
fn all_faults_are_reported_at_once_each_on_its_line() {
    let report = faults(
        "[mesh]\ngenerate = 'square'\n[flow]\nmach = -1\nalpah = 2\ngamma = 1,4\n[scheme]\nflux = 'hlem'\n\
         [boundaries]\ntop = 'adiabatic-wall'\nbotom = 'slip-wall'\n[solver]\nreynolds = 5\n",
    );
    for (line, cure) in [
        (4, "from 1e-4 to 100"),
        (5, "Did you mean \"alpha\"?"),
        (6, "decimal point"),
        (8, "Did you mean \"hllem\"?"),
        (10, "use \"slip-wall\""),
        (11, "Did you mean \"bottom\"?"),
        (13, "belongs under [flow]"),
    ] {
        let fault = report.split("\n\n").find(|fault| fault.contains(&format!("line {line}\n")));
        assert!(fault.is_some_and(|fault| fault.contains(cure)), "line {line}:\n{report}");
    }
    assert_eq!(report.matches("error:").count(), 7, "{report}");
}

#[test]
fn a_bare_word_is_told_to_take_quotes_whatever_its_first_letter() {
    for word in ["slip-wall", "far-field", "tetrahedron", "naca.su2", "inlet"] {
        let report = faults(&format!("title = {word}"));
        assert!(report.contains("neither a number nor text in quotes"), "{report}");
    }
}

#[test]
fn senseless_cases_are_refused_with_their_cure() {
    let cases: &[(&[&str], &str)] = &[
        (&["flow.mach="], "flow.mach is missing"),
        (&["flow.mach=nan"], "finite"),
        (&["flow.mach=fast"], "must be a number"),
        (&["flow.reynolds=0"], "for inviscid flow, leave it out"),
        (&["flow.gamma=1"], "greater than 1"),
        (&["mach=0.3"], "did you mean flow.mach?"),
        (&["flow.aoa=3"], "did you mean \"alpha\"?"),
        (&["flow..mach=3"], "not a key"),
        (&["scheme=roe"], "must be a section"),
        (&["scheme.order=1.5"], "whole number from 1 to 2"),
        (&["flow.exact=ringleb", "flow.reynolds=1"], "Ringleb flow is inviscid"),
        (&["flow.exact=couette"], "Couette flow is viscous"),
        (&["boundaries.top=exact"], "give flow.exact"),
        (&["boundaries.top=pressure-outlet", "boundaries.top.pressure=101325"], "p/p∞"),
        (&["boundaries.top={type='slip-wall', pressure=1}"], "no key named \"pressure\""),
        (&["forces.boundaries=[top]"], "is not a wall"),
        (&["forces.lift_axis=z"], "no z axis"),
        (&["mesh.generate=cube", "forces.moment_centre=[0,0]"], "three coordinates"),
        (&["mesh.naca=0012"], "no key named \"naca\""),
        (&["mesh.distorted=true", "mesh.stretching=10"], "cannot both be given"),
        (&["mesh.generate=aerofoil", "mesh.naca=230120", "mesh.cells=500"], "four digits"),
        (&["mesh.file=absent.su2"], "there is no file absent.su2"),
        (&["fluxes.roe={slow='c', shear='c', fast='c'}"], "already a flux named"),
        (
            &["fluxes.mine={slow='c', fast='c'}", "scheme.flux=mine"],
            "no formula for its shear wave",
        ),
        (&["plots.window=[1,0,0,1]"], "window is empty"),
        (&["plots.cuts={x=1, y=1}"], "does not name one line"),
        (&["mesh.divisions=200", "solver.memory_limit=0.001"], "80000 cells needs about"),
        (&["mesh.cells=50e6", "solver.memory_limit=8"], "50000000 cells needs about"),
    ];
    for (overrides, cure) in cases {
        let report = square(overrides).prepare().unwrap_err().to_string();
        assert!(
            report.contains(cure) && report.matches("error:").count() == 1,
            "{overrides:?}:\n{report}"
        );
    }
}

#[test]
fn a_key_in_two_spellings_is_refused() {
    assert!(faults(&format!("{SQUARE}Mach = 0.6")).contains("flow.mach is given twice"));
    assert!(faults(&format!("{SQUARE}mach = 0.6")).contains("duplicate key"));
}

#[test]
fn a_mistake_in_a_formula_is_underlined_in_the_case_file() {
    let report =
        faults(&format!("{SQUARE}[fluxes.mine]\nslow = 'c'\nshear = \"abs(vn) + rh\"\nfast = 'c'"));
    assert!(
        report.contains(" 8│ shear = \"abs(vn) + rh\"\n  │                    ^^\n"),
        "{report}"
    );
}

#[test]
fn boundaries_without_a_condition_are_named_and_located() {
    let report = channel("'new/test.su2'", "ends = 'far-field'").unwrap_err().to_string();
    assert!(report.contains("the boundary \"Lower_Wall\" has no condition"), "{report}");
    assert!(
        report.contains("1 of the mesh's boundary faces") && report.contains("y 400"),
        "{report}"
    );
    assert!(report.contains("case.toml:3"), "{report}");
}

#[test]
fn a_mesh_file_and_a_generator_displace_each_other() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a b é.su2");
    std::fs::write(&path, CHANNEL).unwrap();
    assert_eq!(
        square(&[]).set("mesh.file", path.display()).mesh_source().unwrap(),
        MeshSource::File(path)
    );
    let from_script =
        Case::parse("flow.mach = 2\nmesh = { file = 'a.geo', parameters = { h = 1 } }").unwrap();
    let problem =
        from_script.set("mesh.divisions", 3).set("mesh.generate", "square").prepare().unwrap();
    assert_eq!(problem.mesh().cell_count(), 18);
}

#[test]
fn a_quoted_part_of_an_override_may_hold_any_boundary_name() {
    for (assignment, name) in [
        (r#"boundaries."x=0.5"=a=b"#, "x=0.5"),
        (r#"boundaries. 'a "1.5" gap' =a=b"#, r#"a "1.5" gap"#),
        ("boundaries.pilot's seat=a=b", "pilot's seat"),
    ] {
        let (key, value) = split_assignment(assignment).unwrap();
        assert_eq!((split_key(key), value), (vec!["boundaries".into(), name.into()], "a=b"));
    }
    assert_eq!(split_assignment("boundaries.\"x=0"), None);
}

#[test]
fn a_far_field_within_the_walls_is_warned_of() {
    let cylinder = square(&["mesh.generate=cylinder", "mesh.cells=500"]);
    assert_eq!(cylinder.prepare().unwrap().warnings, []);
    let swapped =
        cylinder.set("boundaries.cylinder", "far-field").set("boundaries.farfield", "slip-wall");
    assert!(swapped.prepare().unwrap().warnings[0].to_string().contains("swapped"));
}

#[test]
fn likely_slips_are_warned_of() {
    let wall = "boundaries.bottom=slip-wall";
    let cases: &[(&[&str], &str)] = &[
        (&["flow.reynolds=1e7"], "turbulent"),
        (&[wall, "flow.length=1000"], "same units"),
        (&[wall, "flow.reynolds=100"], "every wall is a slip wall"),
        (&[wall, "mesh.generate=cube", "flow.alpha=3"], "lift_axis = \"y\""),
        (&["flow.viscosity=constant"], "no effect"),
        (
            &["fluxes.mine={slow='vn+c', shear='c', fast='c'}", "scheme.flux=mine"],
            "τ = -1.000 c at vn = -2 c",
        ),
    ];
    for (overrides, hint) in cases {
        let warnings = square(overrides).prepare().unwrap().warnings;
        assert!(
            matches!(&warnings[..], [only] if only.to_string().contains(hint)),
            "{overrides:?}: {warnings:?}"
        );
    }
    assert!(
        channel("'new/test.su2'", CHANNEL_BOUNDARIES).unwrap().warnings[0]
            .message
            .contains("millimetres")
    );
    assert_eq!(
        square(&[wall, "mesh.generate=cube", "flow.alpha=3", "forces.lift_axis=y"])
            .prepare()
            .unwrap()
            .warnings,
        []
    );
}

#[test]
fn a_registered_flux_is_chosen_by_name_and_cannot_hide_a_built_in_one() {
    struct Mine;
    impl Flux for Mine {
        fn stabilisation<S: Scalar>(&self, face: &Face<S>) -> PerWave<S> {
            PerWave::uniform(face.trace.c)
        }
    }
    let case = square(&["scheme.flux=My_Flux"]).with_flux("my-flux", Mine);
    assert!(matches!(case.prepare().unwrap().settings.flux, FluxChoice::Custom(_)));
    assert!(case.with_flux("Roe", Mine).prepare().is_err());
}

#[test]
fn every_key_is_in_the_manual() {
    let manual =
        concat!(include_str!("../../docs/case-file.md"), include_str!("../../docs/reports.md"));
    for mesh in ["mesh.generate=aerofoil", "mesh.generate=cube", "mesh.file=a.geo"] {
        let case =
            square(&[mesh, "plots.cuts={x=1}", "plots.references={file='a', optional=true}"]);
        let reader = case.reader();
        Draft::read(&reader.root(&case.table), case.given());
        for key in reader.known_keys() {
            let last = key.rsplit('.').next().unwrap();
            assert!(
                manual.contains(&format!("`{last}")) || manual.contains(&format!("`[{last}")),
                "{key}"
            );
        }
    }
}

#[test]
fn damaged_text_gives_a_problem_or_a_reason() {
    let whole = format!(
        "title = \"é\\\\a.b\"\n{SQUARE}[boundaries]\ntop = {{ type = 'pressure-outlet', pressure = .9 }}\n\
         [fluxes.a]\nslow = \"\"\"c\"\"\"\nshear = 'max(c, 1)'\nfast = 2\n[plots]\ncuts = [{{ from = [0, 0], to = [1, 1] }}]\n"
    );
    let pieces: Vec<_> = "\"'\\[]{}=,.#\n-é\u{a0}x0".chars().collect();
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..2000 {
        let mut text: Vec<_> = whole.chars().collect();
        for _ in 0..random.usize(1..4) {
            let place = random.usize(..text.len());
            text.splice(
                place..place + random.usize(..2),
                random.bool().then(|| pieces[random.usize(..pieces.len())]),
            );
        }
        let text = String::from_iter(text);
        if let Err(error) = Case::parse(&text).and_then(|case| case.prepare()) {
            assert!(error.to_string().contains("help:"), "{text}\n{error}");
        }
    }
    for deep in ["[".repeat(100_000), "{a=".repeat(100_000)] {
        assert!(faults(&format!("a = {deep}")).contains("error"));
    }
    assert!(faults(&format!("{}b = 1", "a.".repeat(100_000))).contains("error"));
}

#[test]
fn a_long_duct_is_not_taken_for_a_mesh_in_millimetres() {
    let duct = "mesh = { generate = 'tube', cells = 200 }\nflow = { mach = 0.3, length = 0.01 }
        boundaries = { left = 'far-field', right = 'far-field', top = 'slip-wall', bottom = 'slip-wall' }";
    let warnings = Case::parse(duct).unwrap().prepare().unwrap().warnings;
    assert!(!warnings.iter().any(|it| it.message.contains("millimetres")), "{warnings:?}");
}
