//! The solver's inner loops, on meshes whose matrices are far larger than the cache.
//!
//! `cargo bench --features bench --bench kernels -- [FILTER]`, on all cores or `RAYON_NUM_THREADS`.
//! Kernels that are bound by memory report bytes a second, to set beside `stream`. The others report
//! cells a second.

#[allow(dead_code, reason = "an example has its own main")]
#[path = "../examples/two_states.rs"]
mod example;

use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput};
use fcfv::Case;
use fcfv::bench::{self, Timer, Work};

const TRIANGLES: &str = "mesh = { generate = 'square', cells = 600000, distorted = true }";
const TETRAHEDRA: &str = "mesh = { generate = 'cube', cells = 400000, distorted = true }";
const FORMULA: &str = "scheme.flux = 'formula'
    fluxes.formula = { slow = 'abs(vn) + c', shear = 'abs(vn) + c', fast = 'abs(vn) + c' }";

/// The kernels that a flux or the order changes.
const OF_THE_SCHEME: &[&str] = &["residual", "dual product"];

/// A name, a mesh, more lines of the case, and the kernels to time if not all.
const GROUPS: [(&str, &str, &str, Option<&[&str]>); 9] = [
    ("inviscid 2D", TRIANGLES, "", None),
    ("viscous 2D", TRIANGLES, "flow.reynolds = 500", None),
    ("inviscid 3D", TETRAHEDRA, "", None),
    ("order 2 in 2D", TRIANGLES, "scheme.order = 2", Some(OF_THE_SCHEME)),
    ("order 2 in 3D", TETRAHEDRA, "scheme.order = 2", Some(OF_THE_SCHEME)),
    ("Lax–Friedrichs built in", TRIANGLES, "scheme.flux = 'lax-friedrichs'", Some(OF_THE_SCHEME)),
    ("Lax–Friedrichs by formula", TRIANGLES, FORMULA, Some(OF_THE_SCHEME)),
    ("HLLC in Rust", TRIANGLES, "scheme.flux = 'rust'", Some(OF_THE_SCHEME)),
    ("HLLC by formula", TRIANGLES, "scheme.flux = 'hllc'", Some(OF_THE_SCHEME)),
];

fn time_group(
    criterion: &mut Criterion,
    name: &str,
    only: Option<&[&str]>,
    kernels: impl FnOnce(Timer),
) {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    kernels(&mut |name, work, kernel| {
        if only.is_none_or(|names| names.contains(&name)) {
            group.throughput(match work {
                Work::Cells(count) => Throughput::Elements(count as u64),
                Work::Bytes(count) => Throughput::BytesDecimal(count as u64),
            });
            group.bench_function(name, |bencher| bencher.iter(&mut *kernel));
        }
    });
    group.finish();
}

fn main() -> fcfv::Result<()> {
    // A solve runs on one of the pool's own threads too.
    rayon::scope(|_| {
        let mut criterion = Criterion::default()
            .sample_size(10)
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(2))
            .configure_from_args();
        time_group(&mut criterion, "stream", None, bench::streams);
        for (name, mesh, more, only) in GROUPS {
            let case = format!("{mesh}\nflow.mach = 0.8\nflow.alpha = 10\n{more}");
            let problem =
                Case::parse(&case)?.with_two_state_flux("rust", example::Hllc).prepare()?;
            time_group(&mut criterion, name, only, |time| bench::kernels(&problem, time));
        }
        criterion.final_summary();
        Ok(())
    })
}
