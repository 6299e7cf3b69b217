//! Refuses at once what would otherwise queue behind Supabase without bound.

use std::pin::pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::error::{Code, Error, Result};
use crate::http::error::ApiResult;
use crate::platform;

/// A body that takes longer than this to follow its head counts as slow.
const PROMPT: Duration = Duration::from_millis(50);
/// What all slow bodies together may grow to.
const SLOW_BODY_BYTES: usize = 16 * 1024 * 1024;

pub struct Capacity {
    places: Arc<Semaphore>,
    slow_body_bytes: Semaphore,
}

/// A request's place among those that are being worked on.
#[derive(Clone)]
pub struct Place {
    capacity: Arc<Capacity>,
    permit: Arc<Mutex<Option<OwnedSemaphorePermit>>>,
}

pub async fn shed_load(
    State(capacity): State<Arc<Capacity>>,
    mut request: Request,
    next: Next,
) -> ApiResult<Response> {
    let place = Place { capacity, permit: Arc::default() };
    place.take()?;
    // A clone, since the request may be dropped long before it is answered.
    request.extensions_mut().insert(place.clone());
    Ok(next.run(request).await)
}

impl Capacity {
    pub fn new(places: usize) -> Arc<Self> {
        Arc::new(Self {
            places: Arc::new(Semaphore::new(places)),
            slow_body_bytes: Semaphore::new(SLOW_BODY_BYTES),
        })
    }
}

impl Place {
    /// Gives the place up while a slow body of at most `limit` bytes arrives. Otherwise a few hundred
    /// idle connections, which need no token, would hold every place and shut everyone else out.
    pub async fn await_body<T>(&self, limit: usize, read: impl Future<Output = Result<T>>) -> Result<T> {
        let mut read = pin!(read);
        if let Ok(body) = platform::timeout(PROMPT, &mut read).await {
            return body;
        }
        let _room = self.capacity.slow_body_bytes.try_acquire_many(limit as u32).map_err(|_| busy())?;
        self.hold(None);
        let body = read.await?;
        self.take()?;
        Ok(body)
    }

    fn take(&self) -> Result<()> {
        self.hold(Some(Arc::clone(&self.capacity.places).try_acquire_owned().map_err(|_| busy())?));
        Ok(())
    }

    fn hold(&self, permit: Option<OwnedSemaphorePermit>) {
        *self.permit.lock().unwrap_or_else(PoisonError::into_inner) = permit;
    }
}

fn busy() -> Error {
    Code::UpstreamUnavailable.because("The server is busy. Try again shortly.")
}
