//! `doctor --url`: asks a deployed guestpass whether it is ready. It sends no key.

use std::time::Duration;

use serde::Deserialize;
use url::Url;

use super::report::Report;
use crate::error::Code;
use crate::platform;
use crate::supabase::describe;

/// Room for a cold start, and for the calls that readiness makes.
const DEADLINE: Duration = Duration::from_secs(20);
const CHECK_URL: &str = "Deploy it, and give the URL that your app has as apiUrl.";

#[derive(Deserialize)]
#[serde(untagged)]
enum Answer {
    Refusal { error: String, code: Code },
    Health { status: String },
}

pub async fn check_deployed(report: &mut Report, http: &reqwest::Client, url: &Url) {
    let ask = async {
        let response = http.get(format!("{}/readyz", url.as_str().trim_end_matches('/'))).send().await?;
        reqwest::Result::Ok((response.status().as_u16(), response.json::<Answer>().await.ok()))
    };
    let (problem, advice) = match platform::timeout(DEADLINE, ask).await {
        Ok(Ok((200, Some(Answer::Health { status })))) if status == "ok" => {
            return report.pass("deployed", format!("{url} is ready"));
        }
        Ok(Ok((_, Some(Answer::Refusal { error, code: Code::UpstreamUnavailable })))) => (
            format!("it is not ready: {:.200}", error.replace(char::is_control, " ")),
            "Read its log, and compare its settings with those that were checked here.",
        ),
        Ok(Ok((401, _))) => (
            "a request without a token is refused before it reaches guestpass, so no link works".into(),
            "Set verify_jwt = false under [functions.guestpass] in supabase/config.toml, and deploy again.",
        ),
        Ok(Ok((status, _))) => {
            (format!("{url} answered {status}, and not as guestpass does there"), CHECK_URL)
        }
        Ok(Err(error)) => (describe(&error), CHECK_URL),
        Err(_) => (format!("no answer within {} s", DEADLINE.as_secs()), CHECK_URL),
    };
    report.fail("deployed", problem, advice);
}
