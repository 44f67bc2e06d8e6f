use super::*;

const EULER: &str = "SOLVER= EULER\nMACH_NUMBER= 0.8\n";
const LAMINAR: &str = "SOLVER= NAVIER_STOKES\nMACH_NUMBER= 0.2\nFREESTREAM_TEMPERATURE= 300\n";

fn text(config: &str) -> String {
    case(config, Path::new("wing.cfg")).unwrap_or_else(|error| panic!("{error}")).0
}

/// A value of the converted case, by its dotted key.
fn value(config: &str, key: &str) -> toml::Value {
    let root = toml::Value::Table(text(config).parse().unwrap());
    key.split('.').fold(root, |table, key| table[key].clone())
}

#[track_caller]
fn assert_number(config: &str, key: &str, expected: f64) {
    let found: f64 = value(config, key).try_into().unwrap();
    assert!((found - expected).abs() <= 1e-3 * expected.abs(), "{key} = {found}");
}

#[track_caller]
fn assert_has(config: &str, lines: &[&str]) {
    let text = text(config);
    lines.iter().for_each(|line| assert!(text.contains(line), "{line}\n{text}"));
}

/// NASA's flat plate, whose pressure follows from its Reynolds number, and is 114,448 Pa.
#[test]
fn pressures_are_ratios_to_the_one_that_the_reynolds_number_implies() {
    let config = format!(
        "{}KIND_TURB_MODEL= SA\nREYNOLDS_NUMBER= 5e6\nFREESTREAM_PRESSURE= 101325\n\
         MARKER_INLET= (in, 302.4, 117691.8, 1, 0, 0)\nMARKER_OUTLET= (out, 114455)\n\
         MARKER_ISOTHERMAL= (hot, 450)\nMARKER_HEATFLUX= (plate, 0)",
        LAMINAR.replace("NAVIER_STOKES", "RANS")
    );
    assert_number(&config, "boundaries.in.total_pressure", 1.02828);
    assert_number(&config, "boundaries.out.pressure", 1.0);
    assert_has(
        &config,
        &[
            "turbulence = \"spalart-allmaras\"\nturbulent_prandtl = 0.9\nviscosity_ratio = 3\n",
            "reynolds = 5e6\nprandtl = 0.72\ntemperature = 300\n",
            "total_temperature = 1.008, direction = [1, 0] }",
            "hot = { type = \"isothermal-wall\", temperature = 1.5 }",
            "plate = \"adiabatic-wall\"",
        ],
    );
}

/// At sea level the standard atmosphere has Re = 23.3 million a metre at Mach 1.
#[test]
fn the_reynolds_number_is_on_the_reference_length_in_any_units() {
    let viscous = "SOLVER= NAVIER_STOKES\nMACH_NUMBER= 1\n";
    let by_state = format!("{viscous}INIT_OPTION= TD_CONDITIONS\n");
    for (config, reynolds) in [
        (format!("{viscous}REYNOLDS_NUMBER= 1e6\nREYNOLDS_LENGTH= 2\nREF_LENGTH= 0.5"), 2.5e5),
        (format!("{by_state}REF_LENGTH= 2"), 46.6e6),
        (format!("{by_state}FREESTREAM_OPTION= DENSITY_FS\nFREESTREAM_DENSITY= 1.225"), 23.3e6),
        (
            format!(
                "{by_state}SYSTEM_MEASUREMENTS= US\nFREESTREAM_PRESSURE= 2116.22\n\
                 FREESTREAM_TEMPERATURE= 518.67\nREF_LENGTH= 39.37"
            ),
            23.3e6,
        ),
        (
            "SOLVER= INC_NAVIER_STOKES\nINC_DENSITY_INIT= 1000\nINC_VELOCITY_INIT= (3, 4, 0)\n\
             VISCOSITY_MODEL= CONSTANT_VISCOSITY\nMU_CONSTANT= 2"
                .into(),
            2500.0,
        ),
    ] {
        assert_number(&config, "flow.reynolds", reynolds);
    }
}

/// Sound travels at 347.2 m/s at 300 K.
#[test]
fn inlets_and_moving_walls_are_on_the_free_streams_scales() {
    let config = format!(
        "{LAMINAR}INIT_OPTION= TD_CONDITIONS\nMARKER_HEATFLUX= (lid, 0, drum, 0)\n\
         MARKER_SUPERSONIC_INLET= (jet, 1200, 303975, 1202.8, 694.4, 0)\n\
         SURFACE_MOVEMENT= MOVING_WALL MOVING_WALL\nMARKER_MOVING= (lid, drum)\n\
         SURFACE_TRANSLATION_RATE= 69.4448 0 0 0 0 0\nSURFACE_ROTATION_RATE= 0 0 0 0 0 138.8896\n\
         SURFACE_MOTION_ORIGIN= 0 0 0 0.5 0 0"
    );
    for (key, expected) in [("mach", 2.0), ("pressure", 3.0), ("temperature", 4.0), ("alpha", 30.0)]
    {
        assert_number(&config, &format!("boundaries.jet.{key}"), expected);
    }
    let [u, v]: [f64; 2] = value(&config, "boundaries.lid.velocity").try_into().unwrap();
    assert!((u - 1.0).abs() < 1e-4 && v == 0.0);
    let formulas: [String; 2] = value(&config, "boundaries.drum.velocity").try_into().unwrap();
    let rounded = |word: &str| text::number(word).map_or(word.into(), |it| format!("{it:.3}"));
    let formulas = formulas.map(|it| Vec::from_iter(it.split(' ').map(rounded)).join(" "));
    assert_eq!(formulas, ["0.000 - 2.000 * y", "-1.000 + 2.000 * x"]);
}

#[test]
fn switches_and_other_markers_become_their_keys() {
    assert_has(
        &format!(
            "{EULER}FIXED_CL_MODE= YES\nTARGET_CL= 0.5\nAXISYMMETRIC= YES\nMUSCL_FLOW= NO\n\
             FLUID_MODEL= IDEAL_GAS\nGAMMA_VALUE= 1.3\nCONV_NUM_METHOD_FLOW= ROE\n\
             MARKER_PERIODIC= (a, b, 0,0,0, 0,0,0, 0,1,0)\nMARKER_EULER= (wall.1)\n\
             MARKER_RIEMANN= (out, STATIC_PRESSURE, 50662.5, 0, 0, 0, 0)\n\
             MARKER_MONITORING= wall.1\nREF_AREA= 2\nREF_ORIGIN_MOMENT_X= 0.25\n\
             CONV_FIELD= REL_RMS_DENSITY\nCONV_RESIDUAL_MINVAL= -8"
        ),
        &[
            "target_cl = 0.5\nlength = 1\ngamma = 1.3\naxisymmetric = true\n",
            "order = 1\nflux = \"roe\"\n",
            "a = { type = \"periodic\", to = \"b\" }",
            "out = { type = \"pressure-outlet\", pressure = 0.5 }",
            "\"wall.1\" = \"slip-wall\"",
            "boundaries = [\"wall.1\"]\narea = 2\nmoment_centre = [0.25, 0]",
            "tolerance = 1e-8",
        ],
    );
}

#[test]
fn whatever_changes_the_flow_and_is_not_carried_over_is_listed() {
    let lost = [
        "CONV_NUM_METHOD_FLOW= HLLC",
        "TIME_DOMAIN= YES",
        "SIDESLIP_ANGLE= 3",
        "KIND_TURB_MODEL= SST",
        "FLUID_MODEL= PR_GAS",
        "GRID_MOVEMENT= ROTATING_FRAME",
        "MARKER_HEATFLUX= (wall, 100)",
        "MARKER_INLET= (in, 1.2, 50, 1, 0, 0)",
        "AOAA= 3",
    ];
    let config = format!(
        "{LAMINAR}REYNOLDS_NUMBER= 1e6\nINLET_TYPE= MASS_FLOW\nCFL_NUMBER= 5\nBODY_FORCE= NO\n{}",
        lost.join("\n")
    );
    let (text, warnings) = case(&config, Path::new("wing.cfg")).unwrap();
    let listed = &warnings.last().unwrap().message;
    assert!(lost.iter().all(|line| listed.contains(line) && text.contains(line)), "{text}");
    assert_eq!(listed.lines().count(), lost.len() + 1, "{listed}");
    assert!(text.contains("# in needs a condition") && text.ends_with(" CFL_NUMBER"), "{text}");
}

#[test]
fn comments_letter_case_and_continued_lines_change_nothing() {
    let plain = text(&format!("{EULER}MARKER_EULER= (a, b)"));
    for config in [
        "%%%\n solver = euler % inviscid\n\nMach_Number\t=\t8.0E-1\nMARKER_EULER= (a b\n)\nSOLVER= euler",
        "PHYSICAL_PROBLEM= EULER\nMACH_NUMBER=.8\nMARKER_EULER= ( a,\\\n% c, \\\n b )\nMARKER_FAR=(NONE)",
    ] {
        assert_eq!(text(config), plain);
    }
}

#[test]
fn a_damaged_configuration_is_refused_with_its_cause() {
    for (config, cause) in [
        (String::new(), "has no SOLVER"),
        ("SOLVER= ELASTICITY".into(), "does not solve"),
        ("SOLVER= EULER\nMACH_NUMBR= 0.8".into(), "is MACH_NUMBR a slip"),
        (LAMINAR.into(), "has no REYNOLDS_NUMBER"),
        (format!("{EULER}AOA= 1,25"), "AOA takes one number"),
        (format!("{EULER}AOA= 2deg"), "\"2deg\" is not a finite number"),
        (format!("{EULER}AOA 2"), "line 3"),
        (format!("{EULER}MACH_NUMBER= 0.7"), "twice: here and on line 2"),
        (format!("{EULER}FREESTREAM_PRESSURE= -1"), "greater than 0"),
        (format!("{EULER}MARKER_OUTLET= (a, 1e5, b"), "after each marker's name"),
        (format!("{EULER}MARKER_EULER= a\nMARKER_FAR= a"), "two conditions"),
    ] {
        let error = case(&config, Path::new("wing.cfg")).expect_err(&config).to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn random_damage_is_refused_or_gives_toml() {
    let whole = format!(
        "{LAMINAR}REYNOLDS_NUMBER= 1e3\nMARKER_HEATFLUX= (a, 0)\nMARKER_MONITORING= (a)\n\
         MARKER_INLET= (b, 300, 1e5, 1, 0, 0)\nMARKER_PERIODIC= (c, d, 0,0,0, 0,0,0, 0,1,0)\n\
         SURFACE_MOVEMENT= MOVING_WALL\nMARKER_MOVING= a\nSURFACE_ROTATION_RATE= 0 0 1\nWIND= YES"
    );
    let pieces = ["", "0", "-", "e308", ",", "=", "\n", "\\\n", "%", "\"", "é", "\u{1b}", "NONE"];
    let (mut random, mut converted) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..2000 {
        let mut config: Vec<_> = whole.chars().map(String::from).collect();
        for _ in 0..random.usize(1..4) {
            config[random.usize(..whole.len())] = pieces[random.usize(..pieces.len())].into();
        }
        if let Ok((text, _)) = case(&config.concat(), Path::new("wing.cfg")) {
            assert!(text.parse::<toml::Table>().is_ok(), "{text}");
            converted += 1;
        }
    }
    assert!(converted > 100);
}
