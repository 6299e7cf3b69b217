//! Prints each check's verdict, and counts the failures.

use std::fmt::Display;

const CHECK_CERTIFICATE: &str = "Use the host name that is on the certificate. If your own authority signed it, \
    add that authority to the system's certificates, or under Node name its file in NODE_EXTRA_CA_CERTS.";
/// rustls's words, whichever client carried them here, and parts of Node's error codes.
const CERTIFICATE_ERRORS: [&str; 4] = ["invalid peer certificate", "CERT_", "_CERT", "_LEAF_SIGNATURE"];

#[derive(Default)]
pub struct Report {
    pub failures: usize,
}

impl Report {
    pub fn pass(&mut self, check: &str, finding: impl Display) {
        print("ok", check, &finding.to_string());
    }

    pub fn warn(&mut self, check: &str, finding: impl Display, advice: impl Display) {
        print("warn", check, &format!("{finding}\n-> {advice}"));
    }

    pub fn fail(&mut self, check: &str, finding: impl Display, advice: impl Display) {
        self.failures += 1;
        let is_about_tls = CERTIFICATE_ERRORS.iter().any(|words| finding.to_string().contains(words));
        let advice: &dyn Display = if is_about_tls { &CHECK_CERTIFICATE } else { &advice };
        print("FAIL", check, &format!("{finding}\n-> {advice}"));
    }

    pub fn expect_none(&mut self, check: &str, problems: &[String], otherwise: &str, advice: &str) {
        if problems.is_empty() {
            self.pass(check, otherwise)
        } else {
            self.fail(check, problems.join("\n"), advice)
        }
    }
}

fn print(verdict: &str, check: &str, text: &str) {
    println!("{verdict:<5} {check:<13} {}", text.replace('\n', &format!("\n{:20}", "")));
}
