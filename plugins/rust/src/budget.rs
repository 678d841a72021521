//! The time for a piece of work. It ends early when the host stops waiting.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

const YEAR: f64 = 365.0 * 24.0 * 3600.0;

pub struct Budget {
    end: Instant,
    call: Weak<()>,
}

impl Budget {
    /// The work may go on for as long as `call` lives.
    pub fn new(seconds: f64, call: &Arc<()>) -> Self {
        let time = Duration::try_from_secs_f64(seconds.min(YEAR)).unwrap_or_default();
        Self {
            end: Instant::now() + time,
            call: Arc::downgrade(call),
        }
    }

    pub fn expired(&self) -> bool {
        self.call.strong_count() == 0 || Instant::now() >= self.end
    }

    /// For the next of several jobs. Most are quick, so each may take twice its even share.
    pub fn share(&self, jobs: usize) -> Self {
        let now = Instant::now();
        let left = self.end.saturating_duration_since(now);
        Self {
            end: now + left.mul_f64((2.0 / jobs as f64).min(1.0)),
            call: self.call.clone(),
        }
    }
}
