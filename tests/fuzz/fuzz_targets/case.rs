//! Case files, with their formulas. Start it from the files in `cases`.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    // A mesh of its own keeps the case from making a large one. Nor may it read a file.
    let nodes = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    let sides = [("airfoil", vec![[0, 1]]), ("farfield", vec![[1, 2], [2, 0]])];
    let mesh = fcfv::Mesh::from_arrays(nodes, [[0, 1, 2]], sides).unwrap();
    if !text.to_lowercase().contains("references") {
        _ = fcfv::Case::parse(text).and_then(|case| case.with_mesh(mesh).prepare());
    }
});
