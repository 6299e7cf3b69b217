//! From a row of the outbox to a mail server.

mod composer;
mod pace;
mod resend;
mod sender;
mod smtp;
mod template_files;
mod templates;
mod transport;
mod webhook;

pub use composer::Composer;
pub use sender::Sender;
pub use templates::Templates;
pub use transport::Transport;
pub use webhook::{DeliveryNews, Signature};
