//! Solves a transonic aerofoil and writes its report: `cargo run --release --example solve`.

fn main() -> fcfv::Result<()> {
    let case = fcfv::Case::parse("mesh.generate = 'aerofoil' \n mesh.naca = '0012'")?;
    let problem = case.set("flow.mach", 0.8).set("flow.alpha", 1.25).prepare()?;
    let (solution, warnings) = problem.solve_into("results/solve")?;
    for warning in problem.warnings().iter().chain(&warnings) {
        eprintln!("{warning}");
    }
    let fcfv::Summary { converged, cl, cd, .. } = solution.summary();
    println!("converged: {converged}, Cl = {cl:.4}, Cd = {cd:.4}");
    Ok(())
}
