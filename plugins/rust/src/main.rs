//! An acg-host plugin: the cheapest path under one upper bound, by label setting. It is exact.

mod budget;
mod search;
mod service;
mod wire;

mod pb {
    tonic::include_proto!("acg.atomic.v1");
}

use std::{env, error::Error, io, process, thread};

use tokio::net::UnixListener;
use tokio_stream::wrappers::UnixListenerStream;

const MAX_MESSAGE: usize = 1 << 30;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let address = env::var("ACG_PLUGIN_ADDRESS").unwrap_or_default();
    let Some(socket) = address.strip_prefix("unix:") else {
        eprintln!(
            "label-setting is a plugin for acg-host, which launches it. \
             Name its command in the file given to --plugins."
        );
        process::exit(1);
    };
    // Standard input closes when the host is gone, however it ended.
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        process::exit(0);
    });
    let (_reporter, health) = tonic_health::server::health_reporter();
    let atomic = pb::atomic_server::AtomicServer::new(service::Service::default());
    tonic::transport::Server::builder()
        .add_service(health)
        .add_service(atomic.max_decoding_message_size(MAX_MESSAGE))
        .serve_with_incoming(UnixListenerStream::new(UnixListener::bind(socket)?))
        .await?;
    Ok(())
}
