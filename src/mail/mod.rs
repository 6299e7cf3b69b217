//! From a row of the outbox to a mail server. Start at [`Sender::step`], which claims, sends and reports.

mod attempt;
mod composer;
mod leases;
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
pub use templates::Templates;
pub use transport::Transport;
pub use webhook::{DeliveryNews, Signature};
