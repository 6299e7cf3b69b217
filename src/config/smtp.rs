//! Which SMTP server to use, and how.

use std::time::Duration;

use percent_encoding::percent_decode_str;
use secrecy::SecretString;
use url::Url;

use super::settings::Settings;
use super::values::{self, Parsed};

#[derive(Clone, Debug)]
pub struct SmtpConfig {
    pub server: SmtpServer,
    pub mails_per_second: Option<f64>,
    /// For the answer to a whole mail. Each command before it gets half.
    pub timeout: Duration,
}

/// What `SMTP_URL` says.
#[derive(Clone, Debug)]
pub struct SmtpServer {
    pub host: String,
    pub port: u16,
    pub tls: SmtpTls,
    pub login: Option<SmtpLogin>,
    /// For `EHLO`, from the URL's path.
    pub own_name: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SmtpTls {
    Never,
    IfOffered,
    Required,
    FromTheStart,
}

#[derive(Clone, Debug)]
pub struct SmtpLogin {
    pub user: SecretString,
    pub password: SecretString,
}

impl SmtpConfig {
    pub(super) fn read(settings: &mut Settings) -> Option<Self> {
        let is_hosted = settings.is_on_hosted_supabase();
        let server = settings.optional("SMTP_URL", |text| match server(text)? {
            SmtpServer { port: port @ (25 | 587), .. } if is_hosted => Err(format!(
                "has port {port}, which Supabase shuts to its functions; use smtps://user:password@host:465"
            )),
            server => Ok(server),
        });
        let mails_per_second = settings.optional("SMTP_MAILS_PER_SECOND", rate);
        // Ten minutes is what RFC 5321 asks for.
        let timeout = Duration::from_secs(settings.number("SMTP_TIMEOUT_SECONDS", 1..=3600, 600));
        Some(Self { server: server?, mails_per_second, timeout })
    }
}

fn rate(text: &str) -> Parsed<f64> {
    let rate = text.parse().ok().filter(|rate| (0.001..=10_000.0).contains(rate));
    rate.ok_or_else(|| "must be a number from 0.001 to 10000, such as 14 or 0.5".into())
}

fn server(text: &str) -> Parsed<SmtpServer> {
    Url::parse(values::without_separator(text)?).ok().as_ref().and_then(server_at).ok_or_else(|| {
        "must be smtp://host:port, smtp://user:password@host:587?tls=required or \
         smtps://user:password@host, with any % / ? or # in the password percent-encoded"
            .into()
    })
}

fn server_at(url: &Url) -> Option<SmtpServer> {
    // A raw / or # in a password moves the host into the path or the fragment.
    if url.fragment().is_some() || url.path().contains(['@', ',', ';', ':']) {
        return None;
    }
    let decoded = |text| Some(SecretString::from(&*percent_decode_str(text).decode_utf8().ok()?));
    let login = match url.password() {
        Some(password) => Some(SmtpLogin { user: decoded(url.username())?, password: decoded(password)? }),
        None => None,
    };
    let (tls, usual_port) = match (url.scheme(), url.query()) {
        ("smtps", None) => (SmtpTls::FromTheStart, 465),
        ("smtp", Some("tls=required")) => (SmtpTls::Required, 587),
        ("smtp", Some("tls=opportunistic")) => (SmtpTls::IfOffered, 587),
        // A password should not travel in the clear to a server that offers better.
        ("smtp", None) if login.is_some() => (SmtpTls::IfOffered, 587),
        ("smtp", None) => (SmtpTls::Never, 25),
        _ => return None,
    };
    Some(SmtpServer {
        host: url.host_str().filter(|host| values::is_host(host))?.trim_matches(['[', ']']).to_owned(),
        port: url.port().unwrap_or(usual_port),
        tls,
        login,
        own_name: Some(url.path().trim_matches('/').to_owned()).filter(|name| !name.is_empty()),
    })
}

#[cfg(test)]
mod tests {
    use secrecy::ExposeSecret;

    use super::SmtpTls::*;
    use super::*;

    #[test]
    fn each_form_of_the_url_has_its_port_its_tls_and_its_name() {
        for (url, host, port, tls, own_name) in [
            ("smtp://h.test", "h.test", 25, Never, None),
            ("smtp://ann@h.test/", "h.test", 25, Never, None),
            ("smtp://[::1]:2525/me.test", "::1", 2525, Never, Some("me.test")),
            ("smtp://ann:pw@h.test", "h.test", 587, IfOffered, None),
            ("smtp://h.test?tls=opportunistic", "h.test", 587, IfOffered, None),
            ("smtp://ann:pw@h.test/me.test/?tls=required", "h.test", 587, Required, Some("me.test")),
            ("smtps://ann:pw@h.test", "h.test", 465, FromTheStart, None),
        ] {
            let found = server(url).unwrap();
            assert_eq!(found.login.is_some(), url.contains(":pw@"), "{url}");
            assert_eq!((&*found.host, found.port, found.tls), (host, port, tls), "{url}");
            assert_eq!(found.own_name.as_deref(), own_name, "{url}");
        }
    }

    #[test]
    fn a_password_is_decoded_once_and_the_advice_lists_the_percent_sign() {
        let login = server("smtp://ann:a%2541@h.test").unwrap().login.unwrap();
        assert_eq!(login.password.expose_secret(), "a%41");
        assert!(server("smtp://ann:a%ff@h.test").unwrap_err().contains("any % / ? or #"));
    }
}
