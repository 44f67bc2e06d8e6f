//! The tests in the plane that are followed in time.

use std::f64::consts::PI;

use super::bench::Bench;
use crate::Result;
use crate::mesh::generate::mapped;
use crate::post::score::{Exhibit, Score};

/// A bow shock on a mesh that follows it, as in Quirk, Int. J. Numer. Meth. Fluids 18 (1994) 555. The
/// start is slightly lopsided. A sound flux sweeps that away, and a carbuncle grows on it.
pub(super) fn carbuncle(bench: &Bench) -> Result<Score> {
    const CELLS: [usize; 2] = [16, 80];
    let mesh = mapped(CELLS, |inwards, round| {
        let (sin, cos) = (0.4 * PI * (2.0 * round - 1.0)).sin_cos();
        // The inlet is a conic, like the shock.
        let radius = 0.5 * inwards + (1.0 - inwards) * 0.85 * 1.8 / (1.0 + 0.8 * cos);
        [-radius * cos, radius * sin]
    })?;
    let text = "flow.mach = 20
        boundaries = { left = 'far-field', right = 'slip-wall', bottom = 'far-field', top = 'far-field' }
        initial.density = '1 + 0.001 * sin(1000 * y)'
        time = { end = 12, step = 0.04, method = 'bdf1' }
        solver.tolerance = 1e-2";
    let solved = bench.solve(bench.case(text, 1)?.with_mesh(mesh))?;
    let density = Vec::from_iter(solved.field("density").into_iter().map(|(_, density)| density));
    let rows = || density.chunks(CELLS[0]);
    let gaps =
        rows().flatten().zip(rows().rev().flatten()).map(|(own, image)| (own / image - 1.0).abs());
    let fault = solved.fault();
    let value = if fault.is_none() { gaps.fold(0.0, f64::max) } else { f64::NAN };
    Ok(Score {
        value,
        fault,
        exhibit: Exhibit::Field(solved.problem.mesh, Box::new(solved.solution.state)),
    })
}

/// A steady vortex, over one turn: Gresho and Chan, Int. J. Numer. Meth. Fluids 11 (1990) 621.
/// Mesh and limiter cost it some energy at any speed. A flux for slow flow adds nothing as the Mach number falls.
pub(super) fn gresho(bench: &Bench) -> Result<Score> {
    let (fast, slow) = (energy_lost(bench, 0.1)?, energy_lost(bench, 0.01)?);
    // A flux may leave nothing to lose even at the higher Mach number.
    let spent = (slow.value > 0.5)
        .then(|| format!("the vortex loses {:.0}% of its energy", 100.0 * slow.value));
    Ok(Score {
        value: slow.value / fast.value,
        fault: slow.fault.or(fast.fault).or(spent),
        exhibit: slow.exhibit,
    })
}

fn energy_lost(bench: &Bench, mach: f64) -> Result<Score> {
    let r = "sqrt((x - 0.5)^2 + (y - 0.5)^2)";
    let (spin, outer) = (format!("max(0, min(5, 2 / {r} - 5))"), format!("min({r}, 0.4)"));
    let text = format!(
        "mesh = {{ generate = 'square', shape = 'quadrilateral', divisions = 32 }}
        flow.mach = {mach}
        boundaries = {{ left = {{ type = 'periodic', to = 'right' }}, bottom = {{ type = 'periodic', to = 'top' }} }}
        time = {{ end = {}, step = {} }}
        [initial]
        velocity = ['(0.5 - y) * {spin}', '(x - 0.5) * {spin}']
        pressure = '1 / (gamma * mach_inf^2) + 12.5 * {outer}^2 + if({r} < 0.2, 0, 4 - 20 * {outer} + 4 * log(5 * {outer}))'",
        0.4 * PI,
        0.02 * PI
    );
    let solved = bench.solve(bench.case(&text, 2)?)?;
    let swirl = |radius: f64| (5.0 * radius).min(2.0 - 5.0 * radius).max(0.0);
    let (mut energies, mut own) = ([0.0; 2], Vec::new());
    for (([x, y], u), (_, v)) in
        solved.field("velocity-x").into_iter().zip(solved.field("velocity-y"))
    {
        let radius = (x - 0.5).hypot(y - 0.5);
        energies = [energies[0] + u * u + v * v, energies[1] + swirl(radius).powi(2)];
        own.extend((x > 0.5 && (0.5..0.53).contains(&y)).then_some([radius, u.hypot(v)]));
    }
    let exact = Vec::from([0.0, 0.2, 0.4, 0.5].map(|radius| [radius, swirl(radius)]));
    let exhibit = Exhibit::Curve { axes: ["radius", "speed"], is_log: [false; 2], own, exact };
    Ok(Score { value: (1.0 - energies[0] / energies[1]).abs(), fault: solved.fault(), exhibit })
}
