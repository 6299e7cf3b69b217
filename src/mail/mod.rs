//! From a row of the outbox to a mail server. Start at `SendLoop::step`, which claims, sends and reports.
//! `attempt` takes one mail to its transport, and `throttle` has the rule for slowing down.

mod attempt;
mod claim_size;
mod composer;
mod message;
mod resend;
mod send_error;
mod send_loop;
mod sender;
mod smtp;
mod template_files;
mod templates;
mod throttle;
mod transport;
mod user_text;
mod webhook;

pub use composer::Composer;
pub use sender::Sender;
#[cfg(target_family = "wasm")]
pub use template_files::in_folder as templates_in;
pub use templates::Templates;
pub use transport::Transport;
pub use webhook::{DeliveryNews, Signature};
