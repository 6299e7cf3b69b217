use std::collections::HashMap;

use proptest::prelude::*;
use secrecy::ExposeSecret;

use super::env_file::EnvFile;
use super::*;
use crate::domain::seeded;

const CLEAN: &str = "# Réglages
SUPABASE_URL=https://abc.supabase.co
SUPABASE_SECRET_KEY=sb_secret_abc
SUPABASE_JWT_SECRET='ab$cd!e#f'
CLIENT_APP_URL=https://clients.example.com/portal
MAIL_FROM='Café Léon <hello@example.com>'
SMTP_URL=smtp://localhost:25
PORT=9000
";

fn read(file: &[u8], environment: &[(&str, &str)]) -> Result<Config, String> {
    let environment = environment.iter().map(|(name, value)| (name.into(), value.into())).collect();
    let mut settings = Settings::new(environment, ".env".as_ref(), file);
    // The templates read this one, and a line is judged only once it is asked for.
    settings.optional("APP_NAME", values::text);
    Config::read(&mut settings).map_err(|error| error.to_string())
}

fn described(file: &[u8]) -> String {
    let mut config =
        read(file, &[]).unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(file)));
    config.warnings.clear();
    let jwt_secret = config.supabase.jwt_secret.as_ref().unwrap().expose_secret();
    format!("{config:?} {jwt_secret} {}", config.supabase.secret_key.expose_secret())
}

fn value(line: &str) -> Result<String, String> {
    let (file, problems) = EnvFile::parse(line.as_bytes());
    assert_eq!(problems, Vec::<String>::new());
    file.get(line.split('=').next().unwrap()).map_or(Ok(String::new()), |entry| entry.value.clone())
}

#[test]
fn a_file_as_people_write_it_reads_like_a_clean_one() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let windows = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
    let variants: Vec<Vec<u8>> = vec![
        windows.clone().into(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace('\'', "").into(),
        CLEAN.replace('\'', "\"").into(),
        CLEAN.replace("\nS", "\nexport S").into(),
        CLEAN.replace('=', " = ").into(),
        CLEAN.replace('\n', " \t\n").trim_end_matches('\n').into(),
        CLEAN.replace('\n', "  # it's a comment\n").into(),
        CLEAN.replace(".co\n", ".co/\n").replace("portal", "portal/").into(),
        CLEAN.replace('\n', " ; a comment\n").into(),
        format!("; a comment\nBARE\nexport PORT\n{CLEAN}").into(),
        CLEAN.replace("\nS", "\nGUESTPASS_S").replace("\nMAIL", "\nGUESTPASS_MAIL").into(),
        format!("PORT=\n{CLEAN}PORT=9000\n").into(),
        format!("OTHER=\"-----BEGIN\nabc==\n-----END\"\nOPEN='a\n{CLEAN}").into(),
    ];
    let clean = described(CLEAN.as_bytes());
    assert!(clean.contains("ab$cd!e#f") && clean.contains("Café Léon") && clean.contains(":9000"));
    for variant in variants {
        assert_eq!(described(&variant), clean, "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn no_value_is_cut() {
    for (line, expected) in [
        ("A=ab$cd${E}", "ab$cd${E}"),
        ("A=\"ab\\$cd\"", "ab$cd"),
        ("A=#ff0000", "#ff0000"),
        ("A=a#b", "a#b"),
        ("A=C:\\new\\dir", "C:\\new\\dir"),
        ("A=\"C:\\new\"", "C:\\new"),
        (r#"A="a\"b\\c\\\$d\\" # it's "so""#, r#"a"b\c\$d\"#),
        (r"A='C:\dir\'#comment", r"C:\dir\"),
        ("A=it's", "it's"),
        ("A=a=b==", "a=b=="),
        ("A=“curly”", "curly"),
        ("A= # unset", ""),
        ("PORT=1 #comment", "1"),
        ("APP_NAME='Team #1' #comment", "Team #1"),
        ("MAIL_FROM=\"Acme, #1\" <a@b.c> #comment", "\"Acme, #1\" <a@b.c>"),
    ] {
        assert_eq!(value(line).as_deref(), Ok(expected), "{line}");
    }
}

#[test]
fn an_ambiguous_line_is_named_and_not_shown() {
    let cyrillic = [b"APP_NAME=hidden ", &*encoding_rs::WINDOWS_1251.encode("Привет").0].concat();
    for line in [
        &b"APP_NAME=hidden #1"[..],
        b"APP_NAME='hidden",
        b"APP_NAME='hidden' x",
        b"APP_NAME='hidden'x",
        b"APP_NAME=\"hidden\"a\"b\"",
        b"PORT=hidden",
        b"hidden words",
        &cyrillic,
    ] {
        let error = read(&[CLEAN.as_bytes(), line].concat(), &[]).unwrap_err();
        assert!(error.contains("line 9") && !error.contains("hidden"), "{error}");
    }
}

#[test]
fn the_environment_wins_unless_it_is_empty() {
    let port = |value| read(CLEAN.as_bytes(), &[("PORT", value)]).unwrap().http.address.port();
    assert_eq!((port("1 "), port("")), (1, 9000));
}

#[test]
fn one_message_names_every_wrong_setting_and_no_value() {
    let wrong = [
        ("SUPABASE_URL", "hidden.supabase.co"),
        ("SUPABASE_SERVICE_ROLE_KEY", "sb_publishable_hidden"),
        ("SMTP_URL", "smtp://user:12/hidden@host"),
        ("CORS_ORIGINS", "https://hidden.test/path"),
        ("INVITE_TTL_HOURS", "721"),
    ];
    let error = read(b"", &wrong).unwrap_err();
    for name in wrong.iter().map(|(name, _)| *name).chain(["CLIENT_APP_URL", "MAIL_FROM"]) {
        assert!(error.contains(name), "{name} is missing from {error}");
    }
    assert!(!error.contains("hidden"), "{error}");
}

#[test]
fn a_value_that_cannot_be_meant_is_named() {
    for (name, value) in [
        ("OPERATOR_TOKEN", "${A_VERY_LONG_NAME_OF_ANOTHER_VARIABLE}"),
        ("OPERATOR_TOKEN", "${A_VERY_LONG_NAME_OF_A_VARIABLE:-default}"),
        ("OPERATOR_TOKEN", "$A_VERY_LONG_NAME_OF_ANOTHER_VARIABLE"),
        ("FLUSH_TOKEN", "env(A_VERY_LONG_NAME_OF_ANOTHER_VARIABLE)"),
        ("METRICS_TOKEN", "${{secrets.TOKEN}}"),
        ("METRICS_TOKEN", "%TOKEN%"),
        ("CLIENT_APP_URL", "https://${SITE}"),
        ("CLIENT_APP_URL", "https://$SITE"),
        ("CLIENT_APP_URL", "https://a.test,https://b.test"),
        ("CLIENT_APP_URL", "https://a.test/,https://b.test/"),
        ("CLIENT_APP_URL", "https://a.test/portal;"),
        ("CORS_ORIGINS", "https://a.test;https://b.test"),
        ("CORS_ORIGINS", "https://*.a.test"),
        ("CLIENT_SETUP_PATH", "/set?token={token};"),
        ("CLIENT_TABLO_PATH", "/projects/${tabloId}"),
        ("SMTP_URL", "smtp://a.test,smtp://b.test"),
        ("SMTP_URL", "smtp://$MAIL_HOST:25"),
        ("SUPABASE_SECRET_KEY", "sb_secret_abc;"),
        ("SUPABASE_JWT_ISSUER", "https://a.test/auth/v1,"),
    ] {
        let error = read(CLEAN.as_bytes(), &[(name, value)]).expect_err(value);
        assert!(error.contains(&format!("- {name} ")), "{error}");
    }
    let meant = [("APP_NAME", "$AVE"), ("METRICS_TOKEN", "a$b${-}c;"), ("CLIENT_TABLO_PATH", "/portal")];
    read(CLEAN.as_bytes(), &meant).unwrap();
}

#[test]
fn a_prefixed_name_wins_and_a_prefixed_app_url_hides_every_plain_name_but_supabases() {
    let port = |environment| read(CLEAN.as_bytes(), environment).unwrap().http.address.port();
    assert_eq!(port(&[("PORT", "1"), ("GUESTPASS_PORT", "2")]), 2);
    assert_eq!(port(&[("GUESTPASS_PORT", "tcp://10.0.0.1:8080")]), 9000);

    let mut shared = vec![
        ("GUESTPASS_CLIENT_APP_URL", "https://a.test"),
        ("CORS_ORIGINS", "*"),
        ("RESEND_API_KEY", "re_theirs"),
    ];
    let error = read(CLEAN.as_bytes(), &shared).unwrap_err();
    assert!(error.contains("GUESTPASS_MAIL_FROM is required. MAIL_FROM is not read"), "{error}");
    assert!(error.contains("GUESTPASS_RESEND_API_KEY or GUESTPASS_SMTP_URL is required"), "{error}");

    shared.extend([("GUESTPASS_MAIL_FROM", "a@a.test"), ("GUESTPASS_SMTP_URL", "smtp://localhost")]);
    let http = read(CLEAN.as_bytes(), &shared).unwrap().http;
    assert_eq!((http.address.port(), http.cors_origins), (8080, vec!["https://a.test".to_owned()]));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_secret_without_spaces_survives_with_or_without_quotes(secret in "[!#-&(-~][!-&(-~]{0,30}") {
        prop_assert_eq!(value(&format!("A={secret}")), Ok(secret.clone()));
        prop_assert_eq!(value(&format!("A='{secret}'")), Ok(secret));
    }

    #[test]
    fn arbitrary_bytes_give_a_message(bytes in prop::collection::vec(prop_oneof![any::<u8>(), prop::sample::select(b"A=\"'# \n\\".to_vec())], 0..60)) {
        prop_assert!(Config::read(&mut Settings::new(HashMap::new(), ".env".as_ref(), &bytes)).is_err());
    }
}
