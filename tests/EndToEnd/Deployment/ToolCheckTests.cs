using System.Text.Json.Nodes;

namespace Espalier.Tests.Deployment;

/// <summary>The deployment files as Docker Compose and Prometheus's own checker read them.</summary>
public sealed class ToolCheckTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>The other tests read the file with a YAML library, which must see what Compose sees.</summary>
    [Fact]
    public async Task ComposeAcceptsItsFileAndReadsTheSameCommands()
    {
        string file = Path.Join(TestData.Repository, Manifest.Compose);
        string json = await ExternalProgram.Run(
            "docker-compose", "--file", file, "--profile", "client", "config", "--format", "json");

        JsonNode read = JsonNode.Parse(json)!.At("services");
        Assert.All(Manifest.Read(Manifest.Compose).Single().At("services").AsObject(), service => Assert.Equal(
            service.Value!["command"]?.Strings(), read.At(service.Key)["command"]?.Strings()));
    }

    [Fact]
    public async Task PrometheusAcceptsItsFile()
    {
        (await Cli.Run("certificates", _folder["secrets"])).Success();
        string text = Manifest.Text("infra/telemetry/prometheus.yaml");
        File.WriteAllText(_folder["prometheus.yaml"], text.Replace("/secrets", _folder["secrets"]));

        string report = await ExternalProgram.Run("promtool", "check", "config", _folder["prometheus.yaml"]);

        Assert.Contains("SUCCESS", report);
    }

    [Fact]
    public async Task GrafanasQueriesAreValid()
    {
        JsonNode[] rules =
        [
            .. Manifest.GrafanaQueries.Select((query, index) =>
                new JsonObject { ["record"] = $"query{index}", ["expr"] = query.Replace("$__rate_interval", "1m") }),
        ];
        var group = new JsonObject { ["name"] = "grafana", ["rules"] = new JsonArray(rules) };
        File.WriteAllText(_folder["rules.yaml"], $"groups: [{group.ToJsonString()}]");

        string report = await ExternalProgram.Run("promtool", "check", "rules", _folder["rules.yaml"]);

        Assert.Contains($"SUCCESS: {rules.Length} rules found", report);
    }

    /// <summary>Two silos of two threads report for five minutes. The trigger that asks for most counts.</summary>
    [Theory]
    [InlineData(40, 2, 10)]
    [InlineData(0, 2, 2)]
    [InlineData(0, 0, 0)]
    public async Task TheAutoscalerAddsSilosForWaitingTasksAndKeepsBusyOnes(int waiting, int busyThreads, int silos)
    {
        IEnumerable<string> wishes = Manifest.Read(Manifest.Autoscaling).Single().At("spec.triggers").AsArray()
            .Select((trigger, index) => $"label_replace({trigger!.At("metadata.query")}"
                + $" / {trigger!.At("metadata.threshold")}, 'trigger', '{index}', '', '')");
        File.WriteAllText(_folder["test.yaml"], $$"""
            tests:
              - interval: 15s
                input_series:
                  - { series: 'espalier_tasks_waiting{pod="a"}', values: {{waiting}}+0x20 }
                  - { series: 'espalier_tasks_waiting{pod="b"}', values: 0+0x20 }
                  - { series: 'espalier_shard_duration_seconds_sum{pod="a"}', values: 0+{{15 * busyThreads}}x20 }
                  - { series: 'espalier_shard_duration_seconds_sum{pod="b"}', values: 0+{{15 * busyThreads}}x20 }
                promql_expr_test:
                  - expr: "round(max({{string.Join(" or ", wishes)}}))"
                    eval_time: 5m
                    exp_samples: [{ labels: "{}", value: {{silos}} }]
            """);

        Assert.Contains("SUCCESS", await ExternalProgram.Run("promtool", "test", "rules", _folder["test.yaml"]));
    }
}
