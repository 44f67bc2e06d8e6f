//! Plot3D grids. What follows a `|` is the map file.
#![no_main]

mod mesh;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    match data.iter().position(|&byte| byte == b'|') {
        Some(at) => mesh::check(&[("grid.xyz", &data[..at]), ("grid.nmf", &data[at + 1..])]),
        None => mesh::check(&[("grid.xyz", data)]),
    }
});
