//! Names the upstream calls of a recording, and arms a fault on one of them.

use std::fmt;

use uuid::Uuid;

use crate::faults::mailbox::Transport;
use crate::faults::relay::{self, Relay};
use crate::faults::site::Site;
use crate::stack::{self, Gateway, Injected, Rule};

/// What proxies, load balancers and half-dead servers answer.
const GARBAGE: [(u16, &str); 7] = [
    (200, "<h1>Welcome to nginx!</h1>"),
    (200, "{}"),
    (200, "null"),
    (200, "{\"id\": \"0"),
    (404, "<h1>Not Found</h1>"),
    (500, "{\"code\": 500}"),
    (504, "upstream request timeout"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Refuse,
    Hang,
    Garbage,
    LoseReply,
    /// The upstream has done the work, and the API dies before it hears so.
    Kill,
}

#[derive(Clone)]
pub enum Call {
    /// `earlier` counts the calls to the same place before this one.
    Supabase {
        method: String,
        path: String,
        earlier: usize,
    },
    Mail(Transport),
}

pub enum Armed<'a> {
    Gateway(Injected),
    Relay(&'a Relay),
}

impl Fault {
    pub const ALL: [Self; 5] = [Self::Refuse, Self::Hang, Self::Garbage, Self::LoseReply, Self::Kill];
}

impl Call {
    /// Leaves out exact repeats, which are polls.
    pub fn list(recorded: &[stack::Call]) -> Vec<Self> {
        let place = |call: &stack::Call| {
            let segments: Vec<_> =
                call.path.split('/').take_while(|it| Uuid::parse_str(it).is_err()).collect();
            (call.method.clone(), segments.join("/"))
        };
        let name = |(index, call)| {
            let before: Vec<_> =
                recorded[..index].iter().filter(|other| place(other) == place(call)).collect();
            let is_repeat = before.iter().any(|other| other.path == call.path && other.body == call.body);
            let (method, path) = place(call);
            (!is_repeat).then_some(Self::Supabase { method, path, earlier: before.len() })
        };
        let mut calls: Vec<_> = recorded.iter().enumerate().filter_map(name).collect();
        // Some calls run in parallel, and a seed must pick the same one whichever came first.
        calls.sort_by_key(Self::to_string);
        calls
    }

    pub fn has_same_path(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Supabase { path, .. }, Self::Supabase { path: other, .. }) if path == other)
    }

    /// `garbage` picks the kind of it.
    pub fn arm<'a>(&self, site: &'a Site, gateway: &Gateway, fault: Fault, garbage: usize) -> Armed<'a> {
        let (status, body) = GARBAGE[garbage % GARBAGE.len()];
        let (at_gateway, at_relay) = match fault {
            Fault::Refuse => (stack::Fault::Refuse, relay::Fault::Refuse),
            Fault::Hang => (stack::Fault::Hang, relay::Fault::Hang),
            Fault::Garbage => (stack::Fault::Answer { status, body: body.into() }, relay::Fault::Garbage),
            Fault::LoseReply => (stack::Fault::LoseReply, relay::Fault::LoseReply),
            Fault::Kill => (stack::Fault::HoldAfter, relay::Fault::KeepReply),
        };
        match self {
            Self::Supabase { method, path, earlier } => Armed::Gateway(
                gateway.inject(Rule::new(at_gateway).method(method).path(path).skip(*earlier).times(1)),
            ),
            Self::Mail(transport) => {
                let relay = site.mailbox.relay(*transport);
                relay.arm(Some(at_relay));
                Armed::Relay(relay)
            }
        }
    }
}

impl Armed<'_> {
    pub fn has_fired(&self) -> bool {
        match self {
            Self::Gateway(injected) => injected.hits() > 0,
            Self::Relay(relay) => relay.has_fired(),
        }
    }
}

impl Drop for Armed<'_> {
    fn drop(&mut self) {
        match self {
            Self::Gateway(injected) => injected.release(),
            Self::Relay(relay) => relay.arm(None),
        }
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (method, path, earlier) = match self {
            Self::Supabase { method, path, earlier } => (method, path, *earlier),
            Self::Mail(transport) => return write!(f, "{transport}"),
        };
        match path.strip_prefix("/rest/v1/rpc/guestpass_") {
            Some(function) => write!(f, "`{function}`")?,
            None => write!(f, "Auth `{method} {}`", path.rsplit('/').next().unwrap_or_default())?,
        }
        if earlier > 0 { write!(f, " #{}", earlier + 1) } else { Ok(()) }
    }
}
