//! CGNS in either container. Start it from the files in `tests/data/cgns`.
#![no_main]

mod mesh;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    mesh::check(&[("mesh.cgns", data)]);
});
