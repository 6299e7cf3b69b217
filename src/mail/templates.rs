//! The mails' words: `<locale>/<mail>/{subject.txt,body.txt,body.html}` over one layout.

use std::collections::{BTreeSet, HashMap};
use std::error::Error;
use std::path::{Path, PathBuf};

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use minijinja::{Environment, UndefinedBehavior, Value, context};

use super::template_files::{self, TemplateFile};
use super::user_text::{lines, lines_as_html, name, one_line};
use crate::config::{Settings, values};
use crate::domain::{AccessEnd, with_fallbacks};
use crate::supabase::MailKind;

pub struct Templates {
    environment: Environment<'static>,
    /// `APP_NAME`, where it is set.
    pub app_name: Option<String>,
    default_locale: Option<String>,
}

/// What a mail has to say.
pub struct Facts<'a> {
    pub kind: MailKind,
    pub locale: Option<&'a str>,
    pub email: &'a str,
    pub name: Option<&'a str>,
    pub has_linked_identity: bool,
    pub tablo_name: &'a str,
    pub inviter_name: Option<&'a str>,
    pub expires_at: Option<Timestamp>,
    pub access_ends_at: Option<AccessEnd>,
    /// In minutes east of UTC: the offsets in which the two times are written.
    pub expires_offset: i32,
    pub access_ends_offset: i32,
    pub role: Option<&'a str>,
    pub message: Option<&'a str>,
    pub client_email: Option<&'a str>,
    pub link: &'a str,
}

pub struct Rendered {
    pub subject: String,
    pub text: String,
    pub html: String,
}

impl Templates {
    /// Reports what is wrong with the templates among the other settings' problems.
    pub fn read(settings: &mut Settings) -> Self {
        let mut templates = Self {
            environment: Environment::new(),
            app_name: settings.optional("APP_NAME", values::text),
            default_locale: settings.optional("DEFAULT_LOCALE", values::locale),
        };
        templates.environment.set_undefined_behavior(UndefinedBehavior::Strict);
        // With this on, an error would carry the variables, and so the link.
        templates.environment.set_debug(false);
        // Each is parsed when it is first used, which spares every cold start of a function.
        let built_in: HashMap<_, _> = template_files::built_in().into_iter().collect();
        templates.environment.set_loader(move |name| Ok(built_in.get(name).map(|&source| source.to_owned())));

        if let Some(folder) = settings.optional("MAIL_TEMPLATES_DIR", values::text) {
            for problem in templates.add_overrides(Path::new(&folder)) {
                settings.report(format!("MAIL_TEMPLATES_DIR: {problem}"));
            }
        }
        let locales = templates.locales();
        if !with_fallbacks(templates.default_locale()).any(|locale| locales.contains(locale)) {
            settings.report(format!(
                "DEFAULT_LOCALE has no templates; there are {}",
                Vec::from_iter(locales).join(", ")
            ));
        }
        templates
    }

    pub fn app_name(&self) -> &str {
        self.app_name.as_deref().unwrap_or("guestpass")
    }

    pub fn default_locale(&self) -> &str {
        self.default_locale.as_deref().unwrap_or("en")
    }

    /// The language of a mail that asks for this one. None where it is English only for want of any choice.
    pub fn language(&self, wanted: Option<&str>) -> Option<String> {
        let locales = self.locales();
        let mut chosen = wanted.into_iter().chain(self.default_locale.as_deref()).flat_map(with_fallbacks);
        chosen.find(|locale| locales.contains(locale)).map(str::to_owned)
    }

    /// Gives the problems, each with its file and line.
    fn add_overrides(&mut self, folder: &Path) -> BTreeSet<String> {
        let files = match template_files::in_folder(folder) {
            Ok(files) => files,
            Err(error) => return [format!("the folder cannot be read: {error}")].into(),
        };
        let (mut paths, mut problems) = (HashMap::new(), BTreeSet::new());
        let (mails, shared): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|file| file.as_ref().is_ok_and(TemplateFile::is_part_of_a_mail));
        let mut add = |environment: &mut Environment, file: Result<TemplateFile, String>| {
            let added = file.and_then(|file| {
                paths.insert(file.name.clone(), file.path);
                environment.add_template_owned(file.name, file.source).map_err(|error| locate(&error, &paths))
            });
            problems.extend(added.err());
        };
        shared.into_iter().for_each(|file| add(&mut self.environment, file));
        self.keep_built_in_layout_if_needed();
        mails.into_iter().for_each(|file| add(&mut self.environment, file));
        for locale in self.locales() {
            problems.extend(
                MailKind::ALL.into_iter().filter_map(|kind| self.try_out(locale, kind, &paths).err()),
            );
        }
        problems
    }

    /// An adopter's layout may have blocks of its own, which the built-in mails do not fill. All but the
    /// mails and languages of the first release then keep the built-in layout, unless the adopter writes them too.
    fn keep_built_in_layout_if_needed(&mut self) {
        const MARK: &str = "a probe of the layout";
        let facts =
            Facts { message: Some(MARK), ..Facts::sample(MailKind::Reminder, Some("en"), "ann@example.com") };
        if self.render(&facts).is_ok_and(|mail| mail.html.contains(MARK) && mail.html.contains(facts.link)) {
            return;
        }
        for (name, source) in template_files::built_in() {
            let (name, source) = match name.split('/').collect::<Vec<_>>()[..] {
                [_] => (format!("built-in {name}"), source.to_owned()),
                [_, _] | ["de" | "en" | "es" | "fr", "setup" | "notification" | "password_set", _] => {
                    continue;
                }
                _ => (name, source.replace("layout.html", "built-in layout.html")),
            };
            self.environment.add_template_owned(name, source).expect("built-in templates parse");
        }
    }

    /// A misspelt variable shows only when a template is rendered, so each is, before any real mail.
    fn try_out(&self, locale: &str, kind: MailKind, paths: &HashMap<String, PathBuf>) -> Result<(), String> {
        let facts = Facts::sample(kind, Some(locale), "ann@example.com");
        let mail = self.render(&facts).map_err(|error| locate(&error, paths))?;
        let with_extras = Facts {
            name: Some("Ann"),
            has_linked_identity: true,
            role: Some("viewer"),
            message: Some("Hello"),
            access_ends_at: Some(AccessEnd::SAMPLE),
            ..facts
        };
        self.render(&with_extras).map_err(|error| locate(&error, paths))?;
        let is_optional = !kind.has_setup_link();
        let checks = [
            ("subject.txt", !mail.subject.is_empty(), "is empty"),
            ("body.txt", !mail.text.trim().is_empty(), "is empty"),
            ("body.html", !mail.html.trim().is_empty(), "is empty"),
            ("body.txt", is_optional || mail.text.contains(facts.link), "does not show {{ link }}"),
            ("body.html", is_optional || mail.html.contains(facts.link), "does not show {{ link }}"),
        ];
        checks.into_iter().find(|(_, passes, _)| !passes).map_or(Ok(()), |(file, _, problem)| {
            let (_, name) = self.find(Some(locale), &format!("{}/{file}", kind.name()));
            Err(format!("{}: {problem}", file_name(&name, paths)))
        })
    }

    pub fn render(&self, facts: &Facts<'_>) -> Result<Rendered, minijinja::Error> {
        let folder = facts.kind.name();
        let render = |file: &str, values: Value| {
            let (locale, name) = self.find(facts.locale, file);
            self.environment.get_template(&name)?.render(context! { locale, ..values })
        };

        let date = |utc: DateTime, offset: i32| {
            let time = utc.saturating_add(SignedDuration::from_mins(offset.into()));
            let values = context! { year => time.year(), month => time.month(), day => time.day(), time => clock(time) };
            render("expiry.txt", values).map(|date| with_offset(one_line(&date), time, offset))
        };
        let values = context! {
            app_name => self.app_name(),
            email => facts.email,
            name => facts.name.map(name),
            has_linked_identity => facts.has_linked_identity,
            tablo_name => name(facts.tablo_name),
            inviter_name => name(facts.inviter_name.unwrap_or(self.app_name())),
            expiry => facts.expires_at.map(|time| date(TimeZone::UTC.to_datetime(time), facts.expires_offset)).transpose()?,
            access_end => facts.access_ends_at.map(|end| date(end.utc(), facts.access_ends_offset)).transpose()?,
            role => facts.role.map(|role| render("role.txt", context! { role }).map(|text| one_line(&text))).transpose()?,
            message => facts.message.map(lines),
            client_email => facts.client_email.map(one_line),
            link => facts.link,
        };
        // A mail program would decode anything in a subject that looks like an encoded word.
        let subject =
            one_line(&render(&format!("{folder}/subject.txt"), values.clone())?).replace("=?", "=\u{2060}?");
        // The usual escaping would hide the link's slashes from filters that compare it with the text.
        let html_link = Value::from_safe_string(facts.link.replace('&', "&amp;").replace('\'', "&#39;"));
        let html_message = facts.message.map(|text| Value::from_safe_string(lines_as_html(text)));
        Ok(Rendered {
            text: render(&format!("{folder}/body.txt"), values.clone())?,
            html: render(
                &format!("{folder}/body.html"),
                context! { link => html_link, message => html_message, subject => subject.as_str(), ..values },
            )?,
            subject,
        })
    }

    /// The nearest locale that has this file, and the file's name there.
    fn find<'a>(&'a self, wanted: Option<&'a str>, file: &str) -> (&'a str, String) {
        let locales = wanted.into_iter().chain([self.default_locale()]).flat_map(with_fallbacks);
        locales
            .map(|locale| (locale, format!("{locale}/{file}")))
            .find(|(_, name)| self.environment.get_template(name).is_ok())
            .unwrap_or_else(|| ("en", format!("en/{file}")))
    }

    pub fn locales(&self) -> BTreeSet<&str> {
        let added = self.environment.templates().filter_map(|(name, _)| Some(name.split_once('/')?.0));
        added.chain(template_files::built_in_locales()).collect()
    }
}

impl<'a> Facts<'a> {
    pub fn sample(kind: MailKind, locale: Option<&'a str>, email: &'a str) -> Self {
        Self {
            kind,
            locale,
            email,
            name: None,
            has_linked_identity: false,
            tablo_name: "Sample",
            inviter_name: Some("Sam"),
            expires_at: kind.has_setup_link().then_some(Timestamp::UNIX_EPOCH),
            access_ends_at: matches!(kind, MailKind::AccessEnding | MailKind::ClientAccessEnding)
                .then_some(AccessEnd::SAMPLE),
            expires_offset: 0,
            access_ends_offset: 0,
            role: None,
            message: None,
            client_email: kind.is_for_inviter().then_some("bob@example.com"),
            link: "https://example.com/sample",
        }
    }
}

/// The innermost cause has the place: the outer ones only say which block or include led there.
fn locate(error: &minijinja::Error, paths: &HashMap<String, PathBuf>) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source()?.downcast_ref());
    let error = causes.filter(|cause| cause.name().is_some()).last().unwrap_or(error);
    let detail = error.detail().map(|detail| format!(": {detail}")).unwrap_or_default();
    let file = file_name(error.name().unwrap_or_default(), paths);
    format!("{file}, line {}: {}{detail}", error.line().unwrap_or(1), error.kind())
}

fn file_name(name: &str, paths: &HashMap<String, PathBuf>) -> String {
    paths.get(name).map_or_else(|| format!("the built-in {name}"), |path| path.display().to_string())
}

/// An `expiry.txt` may be an adopter's, and calls its time UTC or GMT, or names no zone.
fn with_offset(date: String, time: DateTime, minutes: i32) -> String {
    let sign = if minutes < 0 { '-' } else { '+' };
    let zone = format!("UTC{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60);
    match "UTC GMT".split(' ').find(|name| date.contains(name)) {
        _ if minutes == 0 => date,
        Some(name) => date.replace(name, &zone),
        None if date.contains(&clock(time)) => format!("{date} {zone}"),
        None => date,
    }
}

fn clock(time: DateTime) -> String {
    format!("{:02}:{:02}", time.hour(), time.minute())
}
