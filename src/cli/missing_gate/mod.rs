//! What `doctor` and `audit` say when PostgREST's pre-request setting has outlived the gate.

/// It resets each level of the setting only where that names the gate, so a function of the host's stays.
const RESET: &str = include_str!("reset.sql");

pub const PROBLEM: &str = "every request to the Data API fails: PostgREST's pre-request function is \
    guestpass_policy.gate, which does not exist";

pub fn advice() -> String {
    format!(
        "If guestpass should confine this project, push its migrations and call guestpass.confine_clients() again.\n\
         Otherwise run this as postgres, then set your own pre-request function again if you had one:\n{}",
        RESET.trim_end()
    )
}
