//! Today's OpenAPI document against each release's. `openapi` holds the file to what is served.

use serde_json::{Value, json};
use xtask::stack::repo_root;

use super::release::{RELEASES, Release};

#[test]
fn nothing_of_a_released_document_is_gone_or_newly_required() {
    for release in RELEASES {
        assert_eq!(breaks(&release, &today()), Vec::<String>::new(), "{}", release.commit);
    }
}

#[test]
fn each_kind_of_break_is_noticed() {
    let pending = "/paths/~1api~1v1~1client-invites~1{tabloId}~1pending/get";
    let schema = |rest: &str| format!("/components/schemas/{rest}");
    for (place, value) in [
        (pending.to_owned(), Value::Null),
        (format!("{pending}/responses/404"), Value::Null),
        (format!("{pending}/responses/404/description"), json!("`not_found`")),
        (format!("{pending}/parameters/1/required"), json!(true)),
        (format!("{pending}/parameters/1/schema/maximum"), json!(100)),
        (schema("InviteRequest/required"), json!(["email", "locale"])),
        (schema("InviteRequest/properties/locale"), Value::Null),
        (schema("Invite/required"), json!(["id"])),
        (schema("Invite/properties/id/type"), json!("string")),
        (schema("Delivery/enum"), json!(["queued"])),
    ] {
        let mut document = today();
        *document.pointer_mut(&place).expect(&place) = value;
        assert!(RELEASES.iter().all(|release| !breaks(release, &document).is_empty()), "{place}");
    }
}

fn today() -> Value {
    serde_json::from_str(&std::fs::read_to_string(repo_root().join("docs/openapi.json")).unwrap()).unwrap()
}

fn breaks(release: &Release, document: &Value) -> Vec<String> {
    let released: Value = serde_json::from_str(&release.file("openapi.json")).unwrap();
    let mut found = Vec::new();
    for part in ["paths", "components"] {
        compare(part, &released[part], &document[part], &mut found);
    }
    found
}

fn compare(place: &str, old: &Value, new: &Value, found: &mut Vec<String>) {
    let items = |list: &Value| list.as_array().cloned().unwrap_or_default();
    let is_request = place.split('/').nth(2).is_some_and(|name| name.ends_with("Request"));
    let holds = match (place.rsplit('/').next().unwrap(), old) {
        // An error's description lists its codes. Any other is prose.
        ("description" | "summary", Value::String(text)) => {
            let is_codes = place.contains("/responses/") && text.starts_with('`');
            !is_codes || text.split(", ").all(|code| new.as_str().is_some_and(|all| all.contains(code)))
        }
        ("required", Value::Array(was)) if is_request => items(new).iter().all(|field| was.contains(field)),
        ("required" | "enum" | "security", Value::Array(was)) => {
            was.iter().all(|one| items(new).contains(one))
        }
        ("parameters", Value::Array(was)) => {
            let named =
                |list: &[Value], one: &Value| list.iter().find(|other| other["name"] == one["name"]).cloned();
            for one in was {
                let place = format!("{place}/{}", one["name"]);
                compare(&place, one, &named(&items(new), one).unwrap_or_default(), found);
            }
            items(new).iter().all(|one| one["required"] != true || named(was, one).is_some())
        }
        (_, Value::Array(was)) => {
            for (index, one) in was.iter().enumerate() {
                compare(&format!("{place}/{index}"), one, &new[index], found);
            }
            true
        }
        (_, Value::Object(fields)) => {
            for (name, was) in fields {
                compare(&format!("{place}/{name}"), was, &new[name], found);
            }
            let gained = |name: &str| old[name].is_null() && !new[name].is_null();
            new.is_object() && !gained("requestBody") && !(is_request && gained("required"))
        }
        _ => old == new,
    };
    if !holds {
        found.push(format!("{place} was {old} and is {new}"));
    }
}
