using System.Net;
using System.Text.Json;
using Espalier.Training;

namespace Espalier.Tests.Http;

/// <summary>One real silo that stands alone, with one worker, small limits and two models.</summary>
public sealed class ServingSilo : IAsyncLifetime
{
    public const string Collection = "HTTP";

    private readonly TemporaryFolder _folder = new();
    private SiloProcess? _silo;

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public string Pipeline => _folder["en-sample-1.model"];

    /// <summary>A form in which a value that starts with @ is a file to upload.</summary>
    public static MultipartFormDataContent Form(params string[] fields)
    {
        var form = new MultipartFormDataContent();
        foreach (string[] field in fields.Select(field => field.Split('=', 2)))
        {
            if (field[1] is ['@', .. var path])
            {
                form.Add(new ByteArrayContent(File.ReadAllBytes(path)), field[0], Path.GetFileName(path));
            }
            else
            {
                form.Add(new StringContent(field[1]), field[0]);
            }
        }

        return form;
    }

    public async ValueTask InitializeAsync()
    {
        var options = new TrainingOptions { Epochs = 2, Pipeline = true };
        File.WriteAllBytes(Pipeline, LocalTrainer.Train(options, [Samples.Train], Samples.Dev));
        File.WriteAllBytes(_folder["plain.model"], Samples.Model);
        _silo = await SiloProcess.Start(
        [
            .. SiloProcess.AnyPorts, "--model", Pipeline, "--model", _folder["plain.model"], "--threads", "1",
            "--max-request-kb", "64", "--max-requests", "3", "--max-upload-mb", "1", "--max-jobs", "1",
        ]);
        Http.BaseAddress = _silo.Http;
    }

    public ValueTask DisposeAsync()
    {
        Http.Dispose();
        _silo?.Dispose();
        _folder.Dispose();
        return ValueTask.CompletedTask;
    }

    internal async Task<Reply> Send(
        string method, string path, HttpContent? body = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), path) { Content = body };
        request.Headers.ExpectContinue = body is not null;
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        HttpResponseMessage response = await Http.SendAsync(request);
        return new Reply(response, await response.Content.ReadAsStringAsync());
    }
}

[CollectionDefinition(ServingSilo.Collection)]
public sealed class SharesServingSilo : ICollectionFixture<ServingSilo>;

internal sealed record Reply(HttpResponseMessage Response, string Text)
{
    public JsonElement Json()
    {
        Assert.True(Response.IsSuccessStatusCode, $"{Response.StatusCode}: {Text}");
        return JsonElement.Parse(Text);
    }

    public string Field(string name) => Json().GetProperty(name).GetString()!;

    public void Refusal(int status, string message)
    {
        Assert.Contains(message, Text, StringComparison.Ordinal);
        Assert.Equal((HttpStatusCode)status, Response.StatusCode);
        Assert.Equal("text/plain", Response.Content.Headers.ContentType?.MediaType);
        Assert.Equal(status == 429, Response.Headers.RetryAfter is not null);
    }
}
