//! Finds guestpass's functions and types in SQL text.
//!
//! It relies on the house style and parses no SQL: a definition starts a line with `create`, and
//! ends on a line that ends in `$$;` for a function, or is `);` for a type.

use std::io::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Type,
    Function,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub kind: Kind,
    /// With its schema. No function is overloaded, so this is all that it takes to name one.
    pub name: String,
    pub comment: String,
    /// From the name to the end of the statement.
    pub text: String,
    pub grants: String,
}

pub enum Statement<'a> {
    Create(Definition),
    DropFunction(&'a str),
    /// A line that is neither of those, nor a comment.
    Other(&'a str),
}

pub fn statements(sql: &str) -> Result<Vec<Statement<'_>>> {
    let (mut found, mut comment, mut lines) = (Vec::new(), String::new(), sql.lines().peekable());
    while let Some(line) = lines.next() {
        if line.starts_with("--") {
            comment.extend([line, "\n"]);
            continue;
        }
        let comment = std::mem::take(&mut comment);
        let Some((kind, start)) = creation(line) else {
            match line.strip_prefix("drop function ") {
                Some(rest) => found.push(Statement::DropFunction(name(rest))),
                None if line.trim().is_empty() => {}
                None => found.push(Statement::Other(line)),
            }
            continue;
        };

        let (mut text, mut grants) = (format!("{start}\n"), String::new());
        while !text.ends_with(if kind == Kind::Type { "\n);\n" } else { "$$;\n" }) {
            let line = lines.next().ok_or_else(|| Error::other(format!("{} does not end", name(start))))?;
            text.extend([line, "\n"]);
        }
        let is_privilege = |line: &&str| line.starts_with("grant ") || line.starts_with("revoke ");
        while let Some(line) = lines.next_if(is_privilege) {
            if line.starts_with("grant ") {
                grants.extend([line, "\n"]);
            }
        }
        found.push(Statement::Create(Definition { kind, name: name(start).into(), comment, text, grants }));
    }
    Ok(found)
}

/// Those of a file of `sql/`, which may hold nothing else.
pub fn only_definitions(sql: &str) -> Result<Vec<Definition>> {
    let definition = |statement| match statement {
        Statement::Create(definition) => Ok(definition),
        Statement::DropFunction(line) | Statement::Other(line) => Err(Error::other(format!(
            "`{line}` is not part of a function or a type; see docs/development.md"
        ))),
    };
    statements(sql)?.into_iter().map(definition).collect()
}

impl Definition {
    pub fn is(&self, other: &Self) -> bool {
        (self.kind, &self.name) == (other.kind, &other.name)
    }

    /// For two types.
    pub fn has_attribute_of(&self, other: &Self) -> bool {
        let lines = self.text.lines().skip(1).filter(|line| !line.trim_start().starts_with("--"));
        lines.flat_map(|line| line.split([' ', ',', '['])).any(|word| word == other.name)
    }
}

fn creation(line: &str) -> Option<(Kind, &str)> {
    let starts = [
        ("create function ", Kind::Function),
        ("create or replace function ", Kind::Function),
        ("create type ", Kind::Type),
    ];
    starts.into_iter().find_map(|(start, kind)| Some((kind, line.strip_prefix(start)?)))
}

fn name(text: &str) -> &str {
    text.split(['(', ' ', ';']).next().unwrap_or_default()
}
