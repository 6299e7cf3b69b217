//! `init --tenant`: the columns that lead from a tablo to its tenant.

use super::literal;

#[derive(Clone)]
pub struct TenantPath(Vec<String>);

impl TenantPath {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut is_quoted = false;
        let names = text.split(|sign| {
            is_quoted ^= sign == '"';
            sign == ',' && !is_quoted
        });
        names.map(|name| column(name.trim())).collect::<Result<_, _>>().map(Self)
    }

    pub fn call(&self) -> String {
        let element = |name: &String| {
            if is_plain(name) && !name.eq_ignore_ascii_case("null") {
                return name.clone();
            }
            format!("\"{}\"", name.replace('\\', r"\\").replace('"', "\\\""))
        };
        let path = self.0.iter().map(element).collect::<Vec<_>>().join(", ");
        format!("select guestpass.set_tenant({});", literal(&format!("{{{path}}}")))
    }
}

fn column(text: &str) -> Result<String, String> {
    let quoted = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    match quoted {
        Some(name) if !name.is_empty() && !name.replace("\"\"", "").contains('"') => {
            Ok(name.replace("\"\"", "\""))
        }
        None if is_plain(text) => Ok(text.into()),
        _ => Err(format!(
            "{} is no column's name. Write org_id, or space_id,workspace_id, and put an unusual name in double quotes",
            literal(text)
        )),
    }
}

fn is_plain(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|sign| sign.is_alphanumeric() || sign == '_')
}
