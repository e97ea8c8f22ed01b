using System.Text.Json;

namespace Espalier.Bench.Measuring;

/// <summary>The requests that a page of the dashboard makes of its silo.</summary>
internal sealed class SiloRequests(SiloProcess silo) : IDisposable
{
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = silo.Http };

    /// <summary>Starts a job, given its fields as NAME=VALUE, and returns its id.</summary>
    public string Submit(string command, params string[] fields) => Send(
        HttpMethod.Post,
        $"/jobs/{command}",
        new FormUrlEncodedContent(
            fields.Select(field => field.Split('=', 2)).Select(field => KeyValuePair.Create(field[0], field[1]))))
        .GetProperty("id").GetString()!;

    public JsonElement Get(string route) => Send(HttpMethod.Get, route);

    /// <summary>The job, or null while it is running.</summary>
    /// <exception cref="EspalierException">It has not succeeded.</exception>
    public JsonElement? Finished(string id) => Get($"/jobs/{id}") is var job && job.GetProperty("state") is var state
        && state.ValueEquals("running") ? null
        : state.ValueEquals("succeeded") ? job
        : throw new EspalierException($"the job did not succeed: {job.GetProperty("error")}");

    public void Delete(string id) => Send(HttpMethod.Delete, $"/jobs/{id}");

    public void Dispose() => _http.Dispose();

    private JsonElement Send(HttpMethod method, string route, HttpContent? body = null)
    {
        using var request = new HttpRequestMessage(method, route) { Content = body };
        using HttpResponseMessage answer = _http.Send(request);
        using var reader = new StreamReader(answer.Content.ReadAsStream());
        string text = reader.ReadToEnd();
        return !answer.IsSuccessStatusCode ? throw new EspalierException($"{route}: {answer.StatusCode} {text}")
            : text == "" ? default
            : JsonElement.Parse(text);
    }
}
