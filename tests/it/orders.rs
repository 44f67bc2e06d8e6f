//! Errors against exact solutions fall at the scheme's order, on small meshes.

use crate::flow::Flow;

const RINGLEB: &str = "flow.exact = 'ringleb'";
const MANUFACTURED: &str = "flow = { exact = 'manufactured', mach = 0.5, reynolds = 10 }";

const TRIANGLES: &str = "generate = 'square', shape = 'triangle'";
const QUADRILATERALS: &str = "generate = 'square', shape = 'quadrilateral'";
const TETRAHEDRA: &str = "generate = 'cube', shape = 'tetrahedron'";
const HEXAHEDRA: &str = "generate = 'cube', shape = 'hexahedron'";

/// A scheme's order, and the least that it must show.
#[derive(Clone, Copy)]
struct Order {
    nominal: usize,
    conserved: f64,
    /// Of the stress and the heat flux.
    mixed: f64,
    /// The quantities that are known to fall short, with their orders, which must hold to `PINNED`.
    short: &'static [(&'static str, f64)],
}

impl Order {
    fn except(self, short: &'static [(&'static str, f64)]) -> Self {
        Self { short, ..self }
    }
}

/// The stress nears its order late: an independent implementation shows 0.74 on Couette flow between
/// 32 and 64 divisions.
const FIRST: Order = Order { nominal: 1, conserved: 0.9, mixed: 0.7, short: &[] };
const SECOND: Order = Order { nominal: 2, conserved: 1.8, mixed: 1.3, short: &[] };

/// How near a quantity that falls short must be to its figure in docs/method.md. A gain fails too.
const PINNED: f64 = 0.03;

fn couette(reynolds: usize) -> String {
    format!("flow = {{ exact = 'couette', reynolds = {reynolds} }}")
}

fn distorted(mesh: &str) -> String {
    format!("{mesh}, distorted = true")
}

fn attempt(mesh: &str, divisions: usize, flow: &str, flux: &str, order: Order) -> Flow {
    let mesh = format!("mesh = {{ {mesh}, divisions = {divisions} }}");
    let scheme = format!("scheme = {{ flux = '{flux}', order = {} }}", order.nominal);
    Flow::attempt(&[&mesh, flow, &scheme])
}

/// Solves each mesh with each flux, at `divisions` and twice as many, and reports every shortfall.
#[track_caller]
fn assert_order(order: Order, flow: &str, meshes: &[&str], divisions: usize, fluxes: &[&str]) {
    let mut faults = String::new();
    for (mesh, flux) in meshes.iter().flat_map(|mesh| fluxes.iter().map(move |flux| (mesh, flux))) {
        let runs = [divisions, 2 * divisions].map(|count| attempt(mesh, count, flow, flux, order));
        if let Some(failed) = runs.iter().find(|run| run.status != Some(0)) {
            faults += &format!("\nnot converged:{}", failed.story);
            continue;
        }
        let conserved = ["density", "momentum", "energy"].map(|name| (name, order.conserved));
        let mixed = ["stress", "heat_flux"].map(|name| (name, order.mixed));
        for (name, least) in
            conserved.into_iter().chain(mixed.into_iter().filter(|_| flow != RINGLEB))
        {
            let short = order.short.iter().find(|short| short.0 == name);
            let range =
                short.map_or(least..f64::INFINITY, |(_, known)| known - PINNED..known + PINNED);
            let [coarse, fine] = runs.each_ref().map(|run| run.get(&format!("errors/{name}")));
            let found = (coarse / fine).log2();
            if !range.contains(&found) {
                faults += &format!(
                    "\n{mesh}, {flux}: {name} has order {found:.2}, outside {range:?}, to {fine:.1e}"
                );
            }
        }
    }
    assert!(faults.is_empty(), "{flow}{faults}");
}

#[test]
fn ringleb_flow_is_first_order() {
    assert_order(FIRST, RINGLEB, &[TRIANGLES, QUADRILATERALS], 64, &["roe", "hll", "hllem"]);
}

#[test]
fn ringleb_flow_is_second_order() {
    assert_order(
        SECOND,
        RINGLEB,
        &[TRIANGLES, QUADRILATERALS],
        16,
        &["roe", "hll", "hllem", "all-speed"],
    );
}

#[test]
fn ringleb_flow_is_second_order_on_distorted_meshes() {
    let meshes = [TRIANGLES, QUADRILATERALS].map(distorted);
    assert_order(SECOND, RINGLEB, &[&meshes[0], &meshes[1]], 24, &["hllem", "all-speed"]);
}

#[test]
fn couette_flow_is_first_order_at_re_1_but_for_its_energy() {
    assert_order(
        FIRST.except(&[("energy", 0.59)]),
        &couette(1),
        &[TRIANGLES],
        32,
        &["roe", "hllem"],
    );
}

#[test]
fn couette_flow_is_first_order_at_re_100() {
    assert_order(FIRST, &couette(100), &[TRIANGLES], 32, &["roe", "hllem"]);
}

#[test]
fn couette_errors_are_no_larger_than_those_of_an_independent_implementation() {
    attempt(TRIANGLES, 32, &couette(100), "hllem", FIRST)
        .converged()
        .has_between("errors/momentum", 1e-2, 2.2e-2)
        .has_between("errors/stress", 2e-2, 3.5e-2)
        .has_about("errors/heat_flux", 3.5e-2, 0.1);
}

#[test]
fn density_and_momentum_are_first_order_on_distorted_meshes() {
    for (mesh, order) in [
        (TRIANGLES, FIRST.except(&[("energy", 0.87), ("stress", 0.53)])),
        (QUADRILATERALS, FIRST.except(&[("stress", 0.24), ("heat_flux", 0.68)])),
    ] {
        assert_order(order, &couette(100), &[&distorted(mesh)], 32, &["hllem"]);
    }
}

#[test]
fn couette_flow_is_first_order_on_stretched_meshes() {
    let meshes = [10, 100, 1000].map(|factor| format!("{TRIANGLES}, stretching = {factor}"));
    assert_order(FIRST, &couette(100), &meshes.each_ref().map(String::as_str), 32, &["hllem"]);
}

#[test]
fn couette_flow_is_second_order_at_re_1_but_for_its_pressure() {
    for (mesh, flux, order) in [
        (TRIANGLES, "hllem", SECOND.except(&[("density", 1.66), ("energy", 1.66)])),
        (QUADRILATERALS, "hllem", SECOND.except(&[("density", 1.5), ("energy", 1.5)])),
        (TRIANGLES, "all-speed", SECOND.except(&[("density", 1.52), ("energy", 1.52)])),
        (QUADRILATERALS, "all-speed", SECOND.except(&[("density", 1.41), ("energy", 1.41)])),
    ] {
        assert_order(order, &couette(1), &[mesh], 32, &[flux]);
    }
}

#[test]
fn couette_flow_is_second_order_at_re_100() {
    assert_order(
        SECOND,
        &couette(100),
        &[TRIANGLES, QUADRILATERALS],
        32,
        &["roe", "hllem", "all-speed"],
    );
}

#[test]
fn couette_flow_is_second_order_on_distorted_meshes() {
    let meshes = [TRIANGLES, QUADRILATERALS].map(distorted);
    assert_order(SECOND, &couette(100), &[&meshes[0], &meshes[1]], 32, &["hllem", "all-speed"]);
}

#[test]
fn the_manufactured_solution_is_first_order() {
    assert_order(FIRST.except(&[("energy", 0.9)]), MANUFACTURED, &[TETRAHEDRA], 8, &["hllem"]);
    assert_order(FIRST.except(&[("energy", 0.78)]), MANUFACTURED, &[HEXAHEDRA], 10, &["hllem"]);
}

#[test]
fn the_manufactured_solution_is_second_order() {
    assert_order(SECOND, MANUFACTURED, &[TETRAHEDRA, HEXAHEDRA], 6, &["hllem", "all-speed"]);
}

#[test]
fn the_manufactured_solution_is_second_order_on_distorted_meshes() {
    assert_order(SECOND, MANUFACTURED, &[&distorted(HEXAHEDRA)], 6, &["hllem", "all-speed"]);
}
