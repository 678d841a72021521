//! Generates the stubs with protox, a protobuf compiler in Rust, so that no protoc is needed.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../../protos/acg/atomic");
    let files = protox::compile(["acg/atomic/v1/atomic.proto"], ["../../protos"])?;
    tonic_prost_build::configure()
        .build_client(false)
        // The contract's comments hold indented tables, which rustdoc would run as tests.
        .disable_comments(["."])
        .compile_fds(files)?;
    Ok(())
}
