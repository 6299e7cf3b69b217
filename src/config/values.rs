//! Parsers for the kinds of value that several settings share.

use std::net::{IpAddr, Ipv4Addr};

use base64::prelude::{BASE64_STANDARD, Engine};
use secrecy::{SecretSlice, SecretString};
use url::Url;

/// A value, or the end of a sentence that starts with the setting's name.
pub type Parsed<T> = Result<T, String>;

/// Refuses what was written for a shell, a template or Supabase's config to replace, and was not replaced.
pub fn without_reference(text: String) -> Parsed<String> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let inside = |start: &str, end: &str| text.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
    let opens_reference = |rest: &str| {
        rest.starts_with('{') || rest.split_once(['}', ':']).is_some_and(|(name, _)| is_name(name))
    };
    if text.split("${").skip(1).any(|rest| rest.contains('}') && opens_reference(rest))
        || [("$(", ")"), ("env(", ")"), ("%", "%")]
            .iter()
            .any(|(start, end)| inside(start, end).is_some_and(is_name))
        || inside("$", "").is_some_and(|name| is_name(name) && name.contains('_'))
    {
        return Err(
            "refers to another variable, which guestpass does not expand; write the value itself".into()
        );
    }
    Ok(text)
}

/// For a value that never ends in the `;` or `,` of the code or list that it was copied from.
pub fn without_separator(text: &str) -> Parsed<&str> {
    if text.ends_with([';', ',']) {
        return Err("ends with a ; or a comma; remove that".into());
    }
    Ok(text)
}

/// The URL parser also lets `,`, `;`, `$` and braces into a host.
pub fn is_host(host: &str) -> bool {
    host.starts_with('[') || host.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c))
}

pub fn text(text: &str) -> Parsed<String> {
    if text.contains(char::is_control) {
        return Err("must be one line of text".into());
    }
    Ok(text.to_owned())
}

pub fn flag(text: &str) -> Parsed<bool> {
    match text.to_lowercase().as_str() {
        "true" | "1" | "yes" | "on" => Ok(true),
        "false" | "0" | "no" | "off" => Ok(false),
        _ => Err("must be true or false".into()),
    }
}

/// A key that goes into a header.
pub fn api_key(text: &str) -> Parsed<SecretString> {
    if text.is_empty() || !text.bytes().all(|b| b.is_ascii_graphic() && b != b'"' && b != b'\'') {
        return Err("must be the key alone, with no spaces, quotes or line breaks".into());
    }
    Ok(text.into())
}

pub fn webhook_secret(text: &str) -> Parsed<SecretSlice<u8>> {
    let key = BASE64_STANDARD
        .decode(text.strip_prefix("whsec_").unwrap_or(text))
        .ok()
        .filter(|key| !key.is_empty());
    Ok(key.ok_or("must be the webhook's signing secret, which starts with whsec_")?.into())
}

/// An address that paths are appended to.
pub fn base_url(text: &str) -> Parsed<Url> {
    let url =
        Url::parse(without_separator(text)?).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url = url
        .filter(|_| !text.contains(char::is_whitespace))
        .ok_or("must be a URL that starts with http:// or https://")?;
    if url.query().is_some()
        || url.fragment().is_some()
        || !url.username().is_empty()
        || url.password().is_some()
    {
        return Err("must be a URL without a user, ? or # part".into());
    }
    if !url.host_str().is_some_and(is_host)
        || url.path().contains(['$', ',', ';'])
        || url.path().contains("://")
    {
        return Err("must be one URL, with no comma, ; or $ in it".into());
    }
    let trimmed = url.as_str().trim_end_matches('/');
    Ok(Url::parse(trimmed).unwrap_or(url))
}

pub fn origins(text: &str) -> Parsed<Vec<String>> {
    text.split(',')
        .map(str::trim)
        .filter(|origin| !origin.is_empty())
        .map(|origin| match base_url(origin) {
            Ok(url) if url.path() == "/" => Ok(url.origin().ascii_serialization()),
            _ => Err(
                "must be origins such as https://app.example.com, separated by commas, without paths or *"
                    .into(),
            ),
        })
        .collect()
}

pub fn host(text: &str) -> Parsed<IpAddr> {
    if text.eq_ignore_ascii_case("localhost") {
        return Ok(Ipv4Addr::LOCALHOST.into());
    }
    text.trim_matches(['[', ']'])
        .parse()
        .map_err(|_| "must be an IP address such as 127.0.0.1 or 0.0.0.0".into())
}

/// `fr_CA` and `FR-ca` are both `fr-ca`.
pub fn locale(text: &str) -> Parsed<String> {
    crate::domain::locale_tag(text).ok_or_else(|| "must be a language tag such as en or fr-CA".into())
}
