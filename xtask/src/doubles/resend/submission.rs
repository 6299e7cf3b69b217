//! Which mails Resend takes.

use std::time::Instant;

use serde_json::{Value, json};
use uuid::Uuid;

use super::{Mail, Refusal, Request, header};

const MAX_BATCH: usize = 100;
const MAX_RECIPIENTS: usize = 50;

/// The valid mails of a request, and the answer if they are accepted.
pub(super) struct Submission {
    pub mails: Vec<Mail>,
    pub answer: Value,
}

impl Submission {
    pub fn parse(request: &Request) -> Result<Self, Refusal> {
        let body: Value = serde_json::from_slice(&request.body)
            .map_err(|_| Refusal(400, "validation_error", "The body is not JSON."))?;
        if request.path == "/emails" {
            let mail = parse_mail(&body)?;
            let answer = json!({ "id": mail.id });
            let mails = vec![mail];
            return Ok(Self { mails, answer });
        }

        let items = body.as_array();
        let items = items.filter(|items| (1..=MAX_BATCH).contains(&items.len()));
        let items = items.ok_or(Refusal(400, "validation_error", "Send 1 to 100 mails."))?;
        let permissive = header(&request.headers, "x-batch-validation") == Some("permissive");
        let (mut mails, mut errors) = (Vec::new(), Vec::new());
        for (index, item) in items.iter().enumerate() {
            match parse_mail(item) {
                Ok(mail) => mails.push(mail),
                Err(Refusal(_, _, message)) if permissive => {
                    errors.push(json!({ "index": index, "message": message }));
                }
                Err(refusal) => return Err(refusal),
            }
        }
        let ids: Vec<_> = mails.iter().map(|mail| json!({ "id": mail.id })).collect();
        let mut answer = json!({ "data": ids });
        if permissive {
            answer["errors"] = errors.into();
        }
        Ok(Self { mails, answer })
    }
}

fn parse_mail(json: &Value) -> Result<Mail, Refusal> {
    let missing = |message| Refusal(422, "missing_required_field", message);
    let invalid = |message| Refusal(400, "validation_error", message);
    let string = |value: &Value| value.as_str().map(str::to_owned);

    let from = string(&json["from"]).ok_or(missing("Missing `from` field."))?;
    let subject = string(&json["subject"]).ok_or(missing("Missing `subject` field."))?;
    let (text, html) = (string(&json["text"]), string(&json["html"]));
    if text.is_none() && html.is_none() {
        return Err(missing("Missing `html` or `text` field."));
    }
    let to: Option<Vec<_>> = match &json["to"] {
        Value::Array(list) => list.iter().map(string).collect(),
        one => string(one).map(|address| vec![address]),
    };
    let to = to.ok_or(missing("Missing `to` field."))?;

    if !is_mailbox(&from) {
        return Err(invalid("Invalid `from` field."));
    }
    if !(1..=MAX_RECIPIENTS).contains(&to.len()) || !to.iter().all(|to| is_mailbox(to)) {
        return Err(invalid("Invalid `to` field."));
    }
    if to.iter().any(|to| to.ends_with("@example.com")) {
        let message = "Use a test address rather than example.com.";
        return Err(Refusal(422, "invalid_parameter", message));
    }
    if subject.contains(['\r', '\n']) {
        return Err(invalid("The `subject` field must be one line."));
    }
    let mut tags = json["tags"].as_array().into_iter().flatten();
    if !tags.all(|tag| is_tag(&tag["name"]) && is_tag(&tag["value"])) {
        return Err(invalid("Tags take ASCII letters, digits, `_` and `-`."));
    }

    Ok(Mail {
        id: Uuid::new_v4().to_string(),
        from,
        to,
        subject,
        text,
        html,
        json: json.clone(),
        at: Instant::now(),
    })
}

/// `a@b.c` or `Name <a@b.c>`.
fn is_mailbox(text: &str) -> bool {
    let bracketed = text.strip_suffix('>').and_then(|t| t.rsplit_once('<'));
    let address = bracketed.map_or(text, |(_, address)| address);
    address.bytes().all(|byte| byte.is_ascii_graphic())
        && address.split_once('@').is_some_and(|(local, domain)| !local.is_empty() && domain.contains('.'))
}

fn is_tag(value: &Value) -> bool {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_-".contains(&byte);
    value.as_str().is_some_and(|text| (1..=256).contains(&text.len()) && text.bytes().all(allowed))
}
