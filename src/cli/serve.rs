//! `guestpass serve`.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio_util::sync::CancellationToken;

use super::services::Services;
use super::{Outcome, logging};
use crate::config::Settings;
use crate::http;

/// Under the 30 s that most hosts allow between SIGTERM and SIGKILL.
const SHUTDOWN_DEADLINE: Duration = Duration::from_secs(25);

pub async fn run(mut settings: Settings) -> Outcome {
    let Services { config, invites, sender } = Services::new(&mut settings)?;
    logging::start(&config);
    let metrics = config.http.metrics_enabled.then(http::start_recording).transpose()?;
    let signal = stop_signal()?;
    let address = config.http.address;
    let listener = http::listen(address).map_err(|error| {
        format!("cannot listen on {address}: {error}. Stop what is using it, or change HOST or PORT")
    })?;
    tracing::info!("listening on http://{}", listener.local_addr()?);

    // Supabase may come up after us, so not being ready is no reason to stop.
    let supabase = Arc::clone(&invites.supabase);
    tokio::spawn(async move {
        if let Err(error) = supabase.check_ready().await {
            tracing::error!("not ready: {error}");
        }
    });

    let (stop_http, stop_mail) = (CancellationToken::new(), CancellationToken::new());
    let mail = tokio::spawn(Arc::clone(&sender).run(
        Arc::clone(&invites.mail_queued),
        config.mail.poll_interval,
        stop_mail.clone(),
    ));
    let housekeeping = tokio::spawn(Arc::clone(&invites).keep_house());
    let router = http::router(&config.http, Arc::clone(&invites), sender, metrics);
    let requests =
        tokio::spawn(http::serve(listener, router, config.http.idle, stop_http.clone().cancelled_owned()));

    signal.await;
    tracing::info!("stopping");
    let drain = async {
        housekeeping.abort();
        stop_http.cancel();
        requests.await?;
        invites.background.close();
        invites.background.wait().await;
        stop_mail.cancel();
        mail.await
    };
    let drained = tokio::time::timeout(SHUTDOWN_DEADLINE, drain).await;
    Ok(drained.map_err(|_| "stopped with work still under way; its leases will lapse by themselves")??)
}

/// Listens from the call on, not from the first poll, so that no early signal is missed.
#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(windows)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
