//! SU2 at second order on one of our meshes, in place of the paper's other codes.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::job::{Job, Outcome, column};
use crate::lab::{Lab, Reference};
use crate::{Result, process};

/// Roe's flux with MUSCL, implicit, until the density residual has fallen eight orders.
const SCHEME: &str = "\
MESH_FILENAME= mesh.su2
REF_DIMENSIONALIZATION= FREESTREAM_VEL_EQ_MACH
CONV_NUM_METHOD_FLOW= ROE
MUSCL_FLOW= YES
TIME_DISCRE_FLOW= EULER_IMPLICIT
LINEAR_SOLVER_PREC= ILU
CFL_NUMBER= 10
CFL_ADAPT= YES
CONV_FIELD= REL_RMS_DENSITY
CONV_RESIDUAL_MINVAL= -8
HISTORY_OUTPUT= ITER, RMS_RES, AERO_COEFF
OUTPUT_FILES= SURFACE_CSV
SURFACE_FILENAME= surface
OUTPUT_WRT_FREQ= 5000
VOLUME_OUTPUT= COORDINATES, SOLUTION, PRIMITIVE
";

const NO_MODEL: &str = "\
MARKER_FAR= farfield
FREESTREAM_TEMPERATURE= 273
NUM_METHOD_GRAD= WEIGHTED_LEAST_SQUARES
ITER= 500
";

const INVISCID: &str = "\
SOLVER= EULER
SLOPE_LIMITER_FLOW= VENKATAKRISHNAN_WANG
VENKAT_LIMITER_COEFF= 0.1
LINEAR_SOLVER_ERROR= 0.1
LINEAR_SOLVER_ITER= 10
MGLEVEL= 2
MG_DAMP_RESTRICTION= 1
MG_DAMP_PROLONGATION= 1
";

const VISCOUS: &str = "\
SOLVER= NAVIER_STOKES
PRANDTL_LAM= 0.71
SLOPE_LIMITER_FLOW= NONE
CFL_ADAPT_PARAM= 0.5, 2, 10, 1e5
LINEAR_SOLVER_ERROR= 0.01
LINEAR_SOLVER_ITER= 40
";

/// For the RAE 2822, whose mesh names its boundaries in capitals.
const TURBULENT: &str = "\
SOLVER= RANS
KIND_TURB_MODEL= SA
SA_OPTIONS= WITHFT2
CONV_NUM_METHOD_TURB= SCALAR_UPWIND
MUSCL_TURB= NO
MARKER_FAR= FARFIELD
FREESTREAM_TEMPERATURE= 300
NUM_METHOD_GRAD= GREEN_GAUSS
SLOPE_LIMITER_FLOW= VENKATAKRISHNAN
VENKAT_LIMITER_COEFF= 0.3
NEWTON_KRYLOV= YES
NEWTON_KRYLOV_IPARAM= 0, 0, 1
NEWTON_KRYLOV_DPARAM= 0, 0.1, -4, 1e-5
CFL_ADAPT_PARAM= 0.8, 1.1, 10, 1e4
LINEAR_SOLVER_ERROR= 0.2
LINEAR_SOLVER_ITER= 20
ITER= 5000
";

const AEROFOIL: &str = "CFL_ADAPT_PARAM= 0.5, 1.5, 10, 1000\n";

/// With the aerofoil's settings, the wing's residual stalls.
const WING: &str = "\
MARKER_SYM= symmetry
CFL_ADAPT_PARAM= 0.5, 1.5, 10, 100
LIMITER_ITER= 100
";

/// SU2 also claims convergence when a signal stops it, so the residual must have fallen this far.
const LEAST_ORDERS: f64 = 7.0;
const SURFACE: &str = "surface.csv";
const WALL: &str = "wall.csv";
pub const LABEL: &str = "SU2, order 2";

/// SU2's settings for the flow that fcfv solved in `ours`.
fn settings(ours: &Outcome) -> Option<String> {
    let of = |key| ours.setting(key);
    let wall = of("forces.boundaries")?;
    let mut text = format!(
        "{SCHEME}MACH_NUMBER= {}\nAOA= {}\nREF_AREA= {}\n",
        of("flow.mach")?,
        of("flow.alpha")?,
        of("forces.area")?
    );
    text += &format!("MARKER_MONITORING= {wall}\nMARKER_PLOTTING= {wall}\n");
    let viscous = match of("flow.turbulence").is_some_and(|model| model != "none") {
        true => TURBULENT.to_owned(),
        false => format!("{NO_MODEL}{VISCOUS}"),
    };
    text += &match of("flow.reynolds") {
        Some(re) => format!("{viscous}REYNOLDS_NUMBER= {re}\nMARKER_HEATFLUX= {wall}, 0\n"),
        None => format!("{NO_MODEL}{INVISCID}MARKER_EULER= {wall}\n"),
    };
    if of("flow.reynolds").is_none() {
        text += of("boundaries.symmetry").map_or(AEROFOIL, |_| WING);
    }
    Some(text)
}

/// SU2's results under the names of our `summary.json`.
fn summary(folder: &Path, cells: &Value) -> Option<Value> {
    let last = |name| column(&folder.join("history.csv"), name)?.pop();
    let log = fs::read_to_string(folder.join("log.txt")).ok()?;
    let residuals = column(&folder.join("history.csv"), "rms[Rho]")?;
    let fall = residuals.iter().copied().fold(f64::NAN, f64::max) - residuals.last()?;
    Some(json!({
        "converged": log.contains("All convergence criteria satisfied") && fall > LEAST_ORDERS,
        "residual": 10_f64.powf(-fall),
        "cells": cells,
        "newton_steps": last("Inner_Iter")? as u64 + 1,
        "cl": last("CL")?,
        "cd": last("CD")?,
    }))
}

/// Repeats `ours`, the result of `job`, on the same mesh. `None` without SU2.
pub fn solve(lab: &mut Lab, job: &Job, ours: &Outcome) -> Option<Outcome> {
    let (program, settings) = (lab.options.su2.clone()?, settings(ours)?);
    let prepare = |lab: &Lab, folder: &Path| -> Result<Command> {
        let mut export = lab.fcfv();
        export.arg("mesh").args(job.case_arguments());
        let exported = export.arg("--out").arg(folder.join("mesh.su2")).output()?;
        if !exported.status.success() {
            return Err(String::from_utf8_lossy(&exported.stderr).into());
        }
        fs::write(folder.join("su2.cfg"), &settings)?;
        fs::write(folder.join("history.csv"), "")?;
        let mut command = Command::new(program);
        command.args(["-t", &process::cores().to_string(), "su2.cfg"]);
        // Spinning threads slow it many times over on a machine with other work.
        command.env("OMP_WAIT_POLICY", "passive").current_dir(folder);
        Ok(command)
    };
    let summarise = |folder: &Path| summary(folder, &ours.summary["cells"]).unwrap_or_default();
    let run = lab.keep("su2", job, &(job.key() + &settings), prepare, summarise);
    let alpha = ours.setting("flow.alpha")?.parse().ok()?;
    if let Some(table) = with_friction_along_wall(&run.folder.join(SURFACE), alpha) {
        fs::write(run.folder.join(WALL), table).ok()?;
    }
    Some(run)
}

/// SU2 gives the friction's components. Ours is along the wall, and negative where it points
/// upstream. `None` for inviscid flow.
fn with_friction_along_wall(surface: &Path, alpha: f64) -> Option<String> {
    let names =
        ["x", "Pressure_Coefficient", "Skin_Friction_Coefficient_x", "Skin_Friction_Coefficient_y"];
    let [x, cp, along_x, along_y] = names.map(|name| column(surface, name));
    let (sine, cosine) = alpha.to_radians().sin_cos();
    let components = along_x?.into_iter().zip(along_y?);
    let friction = components.map(|(x, y)| x.hypot(y).copysign(x * cosine + y * sine));
    let rows = x?.into_iter().zip(cp?).zip(friction);
    let rows: String = rows.map(|((x, cp), cf)| format!("{x},{cp},{cf}\n")).collect();
    Some(format!("x,cp,cf\n{rows}"))
}

/// Its wall data to overlay, if it ran and converged.
pub fn reference(run: &Option<Outcome>) -> Option<Reference> {
    let run = run.as_ref().filter(|run| run.converged())?;
    let has_cp = |(name, heading): (&str, &str)| {
        let file = run.folder.join(name);
        column(&file, heading).map(|_| file)
    };
    let files = [(WALL, "cp"), (SURFACE, "Pressure_Coefficient")];
    Some(Reference {
        file: files.into_iter().find_map(has_cp)?,
        label: LABEL,
        credit: format!("Roe with MUSCL, on {} cells", run.cells()),
    })
}
