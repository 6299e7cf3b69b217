//! From a row of the outbox to a mail server.

mod batch;
mod composer;
mod courier;
mod hand;
mod learned_rate;
mod message;
mod pace;
mod resend;
mod send_error;
mod sender;
mod shift;
mod smtp;
mod template_files;
mod templates;
mod transport;
mod user_text;
mod webhook;

pub use composer::Composer;
pub use sender::Sender;
pub use templates::Templates;
pub use transport::Transport;
pub use webhook::{DeliveryNews, Signature};
