//! The part of tokio's timers and tasks that guestpass uses, on JavaScript's event loop.

use std::time::Duration;

use gloo_timers::future::TimeoutFuture;
use tokio::sync::oneshot;
use tokio_util::task::TaskTracker;
pub use web_time::Instant;

use super::sendable;

/// `setTimeout` takes a longer delay for none at all.
const LONGEST_TIMER: Duration = Duration::from_millis(i32::MAX as u64);

pub type JoinHandle<T> = oneshot::Receiver<T>;

#[derive(Debug)]
pub struct Elapsed;

tokio::task_local! {
    static SPAWNED: TaskTracker;
}

/// Also waits for every task that the work spawns, and for those that they spawn.
pub async fn with_its_tasks(work: impl Future<Output = ()>) {
    let spawned = TaskTracker::new();
    SPAWNED.scope(spawned.clone(), work).await;
    spawned.close();
    spawned.wait().await;
}

/// The task goes on when its handle is dropped.
pub fn spawn<T: 'static>(task: impl Future<Output = T> + 'static) -> JoinHandle<T> {
    let (sender, handle) = oneshot::channel();
    let spawned = SPAWNED.try_with(Clone::clone).unwrap_or_default();
    let task = spawned.track_future(async move { drop(sender.send(task.await)) });
    wasm_bindgen_futures::spawn_local(SPAWNED.scope(spawned, task));
    handle
}

/// Lets the tasks that are ready run first.
pub async fn yield_now() {
    spawn(async {}).await.ok();
}

pub fn sleep(span: Duration) -> impl Future<Output = ()> {
    sleep_until(Instant::now() + span)
}

/// A timer counts whole milliseconds and may fire early, so the clock has the last word.
pub async fn sleep_until(deadline: Instant) {
    while let Some(left) = deadline.checked_duration_since(Instant::now()).filter(|left| !left.is_zero()) {
        sendable(TimeoutFuture::new(left.min(LONGEST_TIMER).as_micros().div_ceil(1000) as u32)).await;
    }
}

pub fn timeout<F: Future>(span: Duration, future: F) -> impl Future<Output = Result<F::Output, Elapsed>> {
    timeout_at(Instant::now() + span, future)
}

async fn timeout_at<F: Future>(deadline: Instant, future: F) -> Result<F::Output, Elapsed> {
    tokio::select! {
        biased;
        output = future => Ok(output),
        () = sleep_until(deadline) => Err(Elapsed),
    }
}
