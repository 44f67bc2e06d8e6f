//! SU2's configurations. `-close_fd_mask=3` hides the refusals.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let file = tempfile::Builder::new().suffix(".cfg").tempfile().unwrap();
    std::fs::write(&file, data).unwrap();
    _ = fcfv::Cli::new().run_with(["fcfv".as_ref(), "init".as_ref(), file.path().as_os_str()]);
});
