//! Workers that share a Redis. `cargo test --all-features -- --include-ignored` runs these.

#[cfg(feature = "redis")]
mod outages;
#[cfg(feature = "redis")]
mod redis_server;
#[cfg(feature = "redis")]
mod sharing;
#[cfg(feature = "redis")]
mod stored;

#[cfg(not(feature = "redis"))]
#[test]
fn a_build_without_redis_refuses_the_setting() {
    let output = crate::run::Home::new().run("lookup a.example --redis redis://127.0.0.1:1");
    assert_eq!(output.status, 2, "{}", output.stderr);
    assert!(output.stderr.contains("--features redis"), "{}", output.stderr);
}
