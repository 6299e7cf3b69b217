//! `doctor --url`: asks a deployed guestpass whether it is ready, and whether it lets the apps in. It sends no key.

use std::time::Duration;

use reqwest::{Method, header};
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

pub async fn check_deployed(report: &mut Report, http: &reqwest::Client, url: &Url, origins: &[String]) {
    let ask = async {
        let response = http.get(format!("{}/readyz", url.as_str().trim_end_matches('/'))).send().await?;
        reqwest::Result::Ok((response.status().as_u16(), response.json::<Answer>().await.ok()))
    };
    let (problem, advice) = match platform::timeout(DEADLINE, ask).await {
        Ok(Ok((200, Some(Answer::Health { status })))) if status == "ok" => {
            let refused = refused_origins(http, url, origins).await;
            if refused.is_empty() {
                return report.pass("deployed", format!("{url} is ready"));
            }
            (
                format!("it does not let a page at {} call it", refused.join(" or ")),
                "Give it the CLIENT_APP_URL and CORS_ORIGINS that were checked here.",
            )
        }
        Ok(Ok((_, Some(Answer::Refusal { error, code: Code::UpstreamUnavailable })))) => (
            format!("it is not ready: {:.200}", error.replace(char::is_control, " ")),
            "Read its log, and compare its settings with those that were checked here.",
        ),
        Ok(Ok((401, _))) => (
            "a request without a token is refused before it reaches guestpass, so no link works".into(),
            "The function needs verify_jwt = false. Deploy it with `npx guestpass deploy`.",
        ),
        Ok(Ok((status, _))) => {
            (format!("{url} answered {status}, and not as guestpass does there"), CHECK_URL)
        }
        Ok(Err(error)) => (describe(&error), CHECK_URL),
        Err(_) => (format!("no answer within {} s", DEADLINE.as_secs()), CHECK_URL),
    };
    report.fail("deployed", problem, advice);
}

/// Asks as a browser does before it sends an admin's token.
async fn refused_origins<'a>(http: &reqwest::Client, url: &Url, origins: &'a [String]) -> Vec<&'a str> {
    let mut refused = Vec::new();
    for origin in origins {
        let preflight = http
            .request(Method::OPTIONS, format!("{}/api/v1/guard/main", url.as_str().trim_end_matches('/')))
            .header(header::ORIGIN, origin)
            .header(header::ACCESS_CONTROL_REQUEST_METHOD, "GET")
            .header(header::ACCESS_CONTROL_REQUEST_HEADERS, "authorization");
        let answer = platform::timeout(DEADLINE, preflight.send()).await.ok().and_then(Result::ok);
        let allowed =
            answer.as_ref().and_then(|answer| answer.headers().get(header::ACCESS_CONTROL_ALLOW_ORIGIN));
        if !allowed.is_some_and(|allowed| allowed == origin || allowed == "*") {
            refused.push(origin.as_str());
        }
    }
    refused
}
