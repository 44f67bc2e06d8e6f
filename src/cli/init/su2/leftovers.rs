//! The options that the conversion did not use: those that change the flow, and those that do not.

use super::config::{Config, Entry};

/// Options that matter unless they are off or have one of these values, and what the case does.
const FEATURES: [(&str, &str, &str); 13] = [
    ("TIME_DOMAIN", "", "the case is steady"),
    ("TIME_MARCHING", "STEADY", "the case is steady"),
    ("UNSTEADY_SIMULATION", "STEADY", "the case is steady"),
    ("MATH_PROBLEM", "DIRECT", "the case solves for the flow alone"),
    ("RESTART_SOL", "", "fcfv cannot read SU2's restart files"),
    ("SIDESLIP_ANGLE", "", "the case has no sideslip"),
    ("KIND_TRANS_MODEL", "", "the case has no model of transition"),
    ("MARKER_WALL_FUNCTIONS", "", "the case has no wall functions, so y+ should be about 1"),
    ("CONDUCTIVITY_MODEL", "CONSTANT_PRANDTL", "the case has a constant Prandtl number"),
    ("TURBULENT_CONDUCTIVITY_MODEL", "CONSTANT_PRANDTL_TURB", "turbulent_prandtl is constant"),
    ("INC_DENSITY_MODEL", "CONSTANT", "the case has a perfect gas"),
    ("INC_ENERGY_EQUATION", "", "the case has no heating"),
    ("SPECIFIED_INLET_PROFILE", "", "the inlets are uniform"),
];

/// Parts of the names of options for SU2's numerics, its output and its design tools, and of values
/// that count only with another option.
const HARMLESS: &str = "\
    CFL LINEAR_SOLVER LIN_SOLVER LIN_PREC NEWTON MG CONV_ NUM_METHOD TIME_ _TIME ITER RK_ MUSCL \
    LIMITER _COEFF RELAX LOW_MACH ROE_ SMOOTH PARMETIS OUTPUT FILENAME FORMAT WRT_ RESTART PLOTTING \
    ANALYZE ADJ DV_ _DV DEFORM_ FFD_ OPT_ GEO_ OBJ SENS DESIGNING FROZEN_ HOLD_GRID REF_ INC_NONDIM \
    _REF _DAMPING DISCARD_INFILES DCL_ UPDATE_ WINDOW_ FREESTREAM_ REYNOLDS_ PRANDTL_ MU_ VISCOSITY \
    SUTHERLAND CRITICAL_ ACENTRIC THERMAL_ KIND_TURB_MODEL SA_OPTIONS SST_OPTIONS INLET_TYPE \
    OUTLET_TYPE MACH_ GUST_ MOTION_ORIGIN";

/// Records the losses, and gives the names of the other options.
pub(super) fn sort(config: &Config) -> Vec<&str> {
    let feature = |option: &Entry| FEATURES.iter().find(|(key, ..)| *key == option.key);
    let mut harmless = Vec::new();
    for option in config.unused().into_iter().filter(|option| !option.is_off()) {
        let is_harmless = HARMLESS.split(' ').any(|part| option.key.contains(part));
        let why = match feature(option) {
            Some((_, usual, _)) if option.value.eq_ignore_ascii_case(usual) => continue,
            Some((.., why)) => why,
            None if is_harmless => {
                harmless.push(option.key.as_str());
                continue;
            }
            None => "fcfv has no such setting",
        };
        config.remark(&format!("{}: {why}", option.excerpt()));
    }
    harmless
}
