using System.Collections.Concurrent;
using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Espalier.Silo.Hosting;
using YamlDotNet.Core;
using YamlDotNet.Serialization;

namespace Espalier.Tests.Deployment;

/// <summary>Reads the deployment files as they are, or as they would have to be on this machine.</summary>
internal static partial class Manifest
{
    public const string Compose = "docker-compose.yml";
    public const string Silos = "infra/kubernetes/silo.yaml";
    public const string Job = "infra/kubernetes/job.yaml";
    public const string Monitoring = "infra/kubernetes/monitoring.yaml";
    public const string Autoscaling = "infra/kubernetes/autoscaling.yaml";

    private static int _nextPort = 20_000 + (Environment.ProcessId % 80 * 100);

    public static IEnumerable<string> GrafanaQueries =>
        JsonNode.Parse(Text("infra/telemetry/grafana/dashboards/espalier.json"))!.At("panels").AsArray()
            .SelectMany(panel => panel!.At("targets").AsArray(), (_, target) => $"{target!["expr"]}");

    public static IEnumerable<string> AutoscalingQueries =>
        Read(Autoscaling).Single().At("spec.triggers").AsArray().Select(trigger => $"{trigger!.At("metadata.query")}");

    public static string Text(string name) => File.ReadAllText(Path.Join(TestData.Repository, name));

    public static JsonNode[] Read(string name) => Parse(Text(name));

    /// <summary>With loopback for every address, free ports for the fixed ones, and the volumes in a folder.</summary>
    public static JsonNode[] OnLoopback(string name, TemporaryFolder volumes)
    {
        var ports = new ConcurrentDictionary<string, string>();
        string text = Port().Replace(Text(name), port => ports.GetOrAdd(port.Value, _ => FreePort()));
        return Parse(Place().Replace(Address().Replace(text, "127.0.0.1"), place => place.Value switch
        {
            "/app" => AppContext.BaseDirectory,
            "/samples" => TestData.Sample(""),
            "/scripts" => Path.Join(TestData.Repository, "infra", "compose"),
            _ => volumes.Path + place.Value,
        }));
    }

    public static JsonNode At(this JsonNode node, string path) => path.Split('.').Aggregate(node, (parent, key) =>
        (parent is JsonArray list ? list.Single() : parent)![key] ?? throw new KeyNotFoundException(path));

    public static string[] Strings(this JsonNode node) => [.. node.AsArray().Select(item => $"{item}")];

    public static string ValueOf(this string[] arguments, string option) =>
        arguments.SkipWhile(argument => argument != option).ElementAt(1);

    /// <summary>Below the range that the system hands out, so that no connection takes it before its server.</summary>
    private static string FreePort()
    {
        using var port = ReservedPort.Take(IPAddress.Loopback, null, Interlocked.Add(ref _nextPort, 4), "a free port");
        return $"{port.Number}";
    }

    private static JsonNode[] Parse(string text)
    {
        var parser = new MergingParser(new Parser(new StringReader(text)));
        ISerializer json = new SerializerBuilder().JsonCompatible().Build();
        var documents = new List<JsonNode>();
        parser.Consume<YamlDotNet.Core.Events.StreamStart>();
        while (parser.Accept<YamlDotNet.Core.Events.DocumentStart>(out _))
        {
            documents.Add(JsonNode.Parse(json.Serialize(new Deserializer().Deserialize(parser)))!);
        }

        return [.. documents];
    }

    [GeneratedRegex(@"\b(1000[012]|11111|30000|8080|4317)\b")]
    private static partial Regex Port();

    [GeneratedRegex(@"0\.0\.0\.0|\$\(POD_IP\)|(?<=//)(azurite|collector)")]
    private static partial Regex Address();

    [GeneratedRegex(@"(?<=\s)/(secrets|data|samples|app|models|scripts)\b")]
    private static partial Regex Place();
}
