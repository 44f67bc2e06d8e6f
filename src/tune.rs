//! Temporary.
pub fn tune(name: &str, default: f64) -> f64 {
    std::env::var(name)
        .ok()
        .and_then(|v| v.parse().ok())
        .unwrap_or(default)
}
#[macro_export]
#[doc(hidden)]
macro_rules! t {
    ($n:literal, $d:expr) => {{
        static V: std::sync::LazyLock<f64> =
            std::sync::LazyLock::new(|| $crate::tune::tune($n, $d as f64));
        *V
    }};
}
