//! Tables of numbers, as reference data.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, data).unwrap();
    let case = fcfv::Case::parse("mesh = { generate = 'square', divisions = 1 }\nflow.mach = 0.5");
    let case = case.unwrap().set("plots.references", format!("'{}'", file.path().display()));
    if let Err(error) = case.prepare() {
        assert!(error.to_string().contains(&*file.path().to_string_lossy()), "{error}");
    }
});
