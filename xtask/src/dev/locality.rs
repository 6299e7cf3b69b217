//! Whether a URL stays on this machine. Whatever is in doubt does not.

use std::net::IpAddr;

use tokio_postgres::Config;
use tokio_postgres::config::Host;
use url::Url;

pub fn is_local_url(url: &str) -> bool {
    Url::parse(url).is_ok_and(|url| url.host_str().is_some_and(is_local_host))
}

/// Asks the driver's own parser, since `?host=` and `?hostaddr=` override what the URL seems to say.
pub fn is_local_database(url: &str) -> bool {
    url.parse::<Config>().is_ok_and(|config| {
        let is_local = |host: &Host| match host {
            Host::Tcp(name) => is_local_host(name),
            Host::Unix(_) => true,
        };
        !config.get_hosts().is_empty()
            && config.get_hosts().iter().all(is_local)
            && config.get_hostaddrs().iter().all(IpAddr::is_loopback)
    })
}

/// Whether two local URLs name one server, taking `localhost` and `127.0.0.1` as the same.
pub fn is_same_local_server(a: &str, b: &str) -> bool {
    let port = |url| Url::parse(url).ok().and_then(|url| url.port_or_known_default());
    is_local_url(a) && is_local_url(b) && port(a) == port(b)
}

fn is_local_host(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|address| address.is_loopback())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_urls_are_local() {
        for (url, expected) in [
            ("http://127.0.0.1:54321", true),
            ("http://LOCALHOST:54321/", true),
            ("http://[::1]:54321", true),
            ("https://project.example.test", false),
            ("http://localhost.example.test", false),
            ("http://127.0.0.1.example.test", false),
            ("http://localhost:54321@example.test", false),
            ("http://192.0.2.1:54321", false),
            ("localhost:54321", false),
            ("", false),
        ] {
            assert_eq!(is_local_url(url), expected, "{url}");
        }
    }

    #[test]
    fn a_database_is_local_only_if_every_host_that_the_driver_might_try_is() {
        for (url, expected) in [
            ("postgresql://postgres:postgres@127.0.0.1:54322/postgres", true),
            ("postgres://postgres@localhost/postgres?sslmode=disable", true),
            ("postgres://postgres@[::1]:54322/postgres", true),
            ("host=/var/run/postgresql user=postgres", true),
            ("postgres://postgres:localhost@db.example.test/postgres", false),
            ("postgres://postgres@localhost,db.example.test/postgres", false),
            ("postgres://postgres@localhost/postgres?host=db.example.test", false),
            ("postgres://postgres@localhost/postgres?hostaddr=192.0.2.1", false),
            ("postgres:///postgres", false),
            ("nonsense", false),
        ] {
            assert_eq!(is_local_database(url), expected, "{url}");
        }
    }

    #[test]
    fn one_server_may_go_by_two_names_but_not_two_ports() {
        assert!(is_same_local_server("http://localhost:54321/", "http://127.0.0.1:54321"));
        assert!(!is_same_local_server("http://localhost:8000", "http://127.0.0.1:54321"));
        assert!(!is_same_local_server("http://example.test:54321", "http://127.0.0.1:54321"));
    }
}
