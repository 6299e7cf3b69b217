//! The mails' words: `<locale>/<mail>/{subject.txt,body.txt,body.html}` over one layout.

use std::collections::BTreeSet;

use include_dir::{Dir, include_dir};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use minijinja::{Environment, UndefinedBehavior, Value, context};

use crate::config::ConfigError;
use crate::domain::with_fallbacks;
use crate::supabase::MailKind;

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/templates");

/// Longer names are shortened, as a subject is a header.
const MAX_NAME_CHARS: usize = 150;

pub struct Templates {
    environment: Environment<'static>,
    app_name: String,
    default_locale: String,
}

/// What a mail has to say.
pub struct Facts<'a> {
    pub kind: MailKind,
    pub locale: Option<&'a str>,
    pub email: &'a str,
    pub tablo_name: &'a str,
    pub inviter_name: Option<&'a str>,
    pub expires_at: Option<Timestamp>,
    pub link: &'a str,
}

pub struct Rendered {
    pub subject: String,
    pub text: String,
    pub html: String,
}

impl Templates {
    pub fn load(app_name: &str, default_locale: &str) -> Result<Self, ConfigError> {
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        add_built_in(&mut environment, &BUILT_IN);
        let templates =
            Self { environment, app_name: app_name.into(), default_locale: default_locale.into() };
        let locales = templates.locales();
        if !with_fallbacks(default_locale).any(|locale| locales.contains(locale)) {
            let known = Vec::from_iter(locales).join(", ");
            return Err(ConfigError::one(format!("DEFAULT_LOCALE has no templates; there are {known}")));
        }
        Ok(templates)
    }

    pub fn render(&self, facts: &Facts<'_>) -> Result<Rendered, minijinja::Error> {
        let folder = match facts.kind {
            MailKind::Setup => "setup",
            MailKind::Notification => "notification",
            MailKind::PasswordSet => "password_set",
        };
        let render = |file: &str, values: Value| {
            let (locale, name) = self.find(facts.locale, file);
            self.environment.get_template(&name)?.render(context! { locale, ..values })
        };

        let expiry = facts.expires_at.map(|time| render("expiry.txt", date_values(time))).transpose()?;
        let values = context! {
            app_name => self.app_name.as_str(),
            email => facts.email,
            tablo_name => name(facts.tablo_name),
            inviter_name => name(facts.inviter_name.unwrap_or(&self.app_name)),
            expiry => expiry.map(|expiry| one_line(&expiry)),
            link => facts.link,
        };
        // A mail program would decode anything in a subject that looks like an encoded word.
        let subject =
            one_line(&render(&format!("{folder}/subject.txt"), values.clone())?).replace("=?", "=\u{2060}?");
        // The usual escaping would hide the link's slashes from filters that compare it with the text.
        let html_link = Value::from_safe_string(facts.link.replace('&', "&amp;").replace('\'', "&#39;"));
        Ok(Rendered {
            text: render(&format!("{folder}/body.txt"), values.clone())?,
            html: render(
                &format!("{folder}/body.html"),
                context! { link => html_link, subject => subject.as_str(), ..values },
            )?,
            subject,
        })
    }

    /// The nearest locale that has this file, and the file's name there.
    fn find<'a>(&'a self, wanted: Option<&'a str>, file: &str) -> (&'a str, String) {
        let locales = wanted.into_iter().chain([self.default_locale.as_str()]).flat_map(with_fallbacks);
        locales
            .map(|locale| (locale, format!("{locale}/{file}")))
            .find(|(_, name)| self.environment.get_template(name).is_ok())
            .unwrap_or_else(|| ("en", format!("en/{file}")))
    }

    fn locales(&self) -> BTreeSet<&str> {
        self.environment.templates().filter_map(|(name, _)| Some(name.split_once('/')?.0)).collect()
    }
}

fn add_built_in(environment: &mut Environment<'static>, folder: &'static Dir<'static>) {
    for file in folder.files() {
        let name = file.path().to_str().expect("built-in names are UTF-8");
        let source = file.contents_utf8().expect("built-in templates are UTF-8");
        environment.add_template(name, source).expect("built-in templates parse");
    }
    folder.dirs().for_each(|inner| add_built_in(environment, inner));
}

fn date_values(time: Timestamp) -> Value {
    let time = TimeZone::UTC.to_datetime(time);
    context! { year => time.year(), month => time.month(), day => time.day(), time => format!("{:02}:{:02}", time.hour(), time.minute()) }
}

/// Users choose names, so one must not be able to start a line or turn the text around it backwards.
fn name(text: &str) -> String {
    let text =
        one_line(&text.replace(|c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'), ""));
    match text.char_indices().nth(MAX_NAME_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

fn one_line(text: &str) -> String {
    let is_break = |c: char| c.is_control() || matches!(c, ' ' | '\u{2028}' | '\u{2029}');
    text.split(is_break).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
