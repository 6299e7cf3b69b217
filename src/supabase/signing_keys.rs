//! A cache of the project's public signing keys.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use jsonwebtoken::jwk::{AlgorithmParameters, EllipticCurve, Jwk};
use jsonwebtoken::{Algorithm, DecodingKey};
use tokio::sync::Mutex;

use super::auth::Auth;
use crate::error::{Code, Result};
use crate::platform::{self, Instant};

/// How long a revoked key is still trusted here.
const FRESH_FOR: Duration = Duration::from_secs(300);
/// How long known keys are used without asking again, after Auth failed to answer.
const GRACE: Duration = Duration::from_secs(30);
/// Anyone can send a token with a made-up key id, so those cause one fetch in this time at most.
const UNKNOWN_ID_GAP: Duration = Duration::from_secs(5);
const FAILURE_GAP: Duration = Duration::from_millis(500);

pub struct SigningKey {
    pub algorithm: Algorithm,
    pub key: DecodingKey,
    /// Digests of tokens that it is known to have signed. They go with the key at the next fetch.
    pub signed: RwLock<HashSet<[u8; 32]>>,
}

pub struct SigningKeys {
    auth: Auth,
    cache: RwLock<Cache>,
    /// Held while fetching, so that concurrent requests share one fetch.
    fetches: Mutex<Fetches>,
}

#[derive(Default)]
struct Cache {
    keys: HashMap<String, Arc<SigningKey>>,
    fresh_until: Option<Instant>,
}

#[derive(Default)]
struct Fetches {
    ended: Option<Instant>,
    failed: bool,
    for_unknown_id: Option<Instant>,
}

impl SigningKeys {
    pub fn new(auth: Auth) -> Self {
        Self { auth, cache: RwLock::default(), fetches: Mutex::default() }
    }

    /// `None` when Auth publishes no such key. When Auth cannot say, that is an error instead.
    pub async fn find(&self, id: &str) -> Result<Option<Arc<SigningKey>>> {
        let asked = Instant::now();
        if let (Some(key), true) = self.cached(id) {
            return Ok(Some(key));
        }

        let mut fetches = self.fetches.lock().await;
        let was_answered_meanwhile = fetches.ended.is_some_and(|ended| ended > asked);
        let (_, is_fresh) = self.cached(id);
        let is_held_back = is_fresh
            && !fetches.failed
            && fetches.for_unknown_id.is_some_and(|at| at.elapsed() < UNKNOWN_ID_GAP);
        if !was_answered_meanwhile && !is_held_back {
            if let Some(ended) = fetches.ended.filter(|_| fetches.failed) {
                platform::sleep_until(ended + FAILURE_GAP).await;
            }
            // Noted before the fetch, so that hanging up on the request is no way round the gaps.
            *fetches = Fetches {
                ended: Some(Instant::now()),
                failed: true,
                for_unknown_id: is_fresh.then_some(asked),
            };
            fetches.failed = self.fetch().await.is_err();
            fetches.ended = Some(Instant::now());
        }

        match self.cached(id) {
            (None, _) if fetches.failed => Err(Code::UpstreamUnavailable.into()),
            (key, _) => Ok(key),
        }
    }

    /// The key, and whether the cache is fresh.
    fn cached(&self, id: &str) -> (Option<Arc<SigningKey>>, bool) {
        let cache = self.cache.read().unwrap_or_else(PoisonError::into_inner);
        (cache.keys.get(id).cloned(), cache.fresh_until.is_some_and(|until| Instant::now() < until))
    }

    async fn fetch(&self) -> Result<()> {
        let fetched = self.auth.signing_keys().await;
        let mut cache = self.cache.write().unwrap_or_else(PoisonError::into_inner);
        cache.fresh_until = cache.fresh_until.map(|until| until.max(Instant::now() + GRACE));
        *cache = Cache {
            keys: fetched?.into_iter().filter_map(usable_key).collect(),
            fresh_until: Some(Instant::now() + FRESH_FOR),
        };
        Ok(())
    }
}

/// The algorithm follows from the key, never from a token. A symmetric key is left out: once
/// published, it would let anyone sign.
pub fn usable_key(published: serde_json::Value) -> Option<(String, Arc<SigningKey>)> {
    let jwk: Jwk = serde_json::from_value(published).ok()?;
    let algorithm = match &jwk.algorithm {
        AlgorithmParameters::EllipticCurve(key) if key.curve == EllipticCurve::P256 => Algorithm::ES256,
        AlgorithmParameters::RSA(_) => Algorithm::RS256,
        _ => return None,
    };
    let key = DecodingKey::from_jwk(&jwk).ok()?;
    Some((
        jwk.common.key_id.unwrap_or_default(),
        Arc::new(SigningKey { algorithm, key, signed: RwLock::default() }),
    ))
}
