using System.Globalization;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Espalier.Silo.Security;

namespace Espalier.Tests.Deployment;

/// <summary>That the deployment files agree with each other and with the repository.</summary>
public sealed class ManifestTests
{
    private static readonly string[][] Dockerfile = [.. Manifest.Text("infra/Dockerfile").Split('\n')
        .Where(line => line is not ("" or ['#', ..])).Select(line => line.Split(' '))];

    private static readonly string Image =
        "espalier:" + XDocument.Parse(Manifest.Text("Directory.Build.props")).Descendants("Version").Single().Value;

    private static string User => Dockerfile.Last(line => line[0] == "USER")[1].Split(':')[0];

    [Fact]
    public void TheImageCopiesEveryProjectThatItBuildsAndDoesNotRunAsRoot()
    {
        string[] copied = [.. Dockerfile.Where(line => line is ["COPY", not ['-', ..], ..]).SelectMany(l => l[1..^1])];
        string[] sources = [.. copied.Select(name => Path.Join(TestData.Repository, name))];

        Assert.All(sources, path => Assert.True(Path.Exists(path), path));
        Assert.Contains("client", copied);
        Assert.All(
            sources.Where(Directory.Exists).SelectMany(folder => Directory.GetFiles(folder, "*.csproj"))
                .SelectMany(project => XDocument.Load(project).Descendants().Attributes("Include"))
                .Where(include => include.Value.StartsWith("../", StringComparison.Ordinal)),
            include => Assert.Contains(include.Value.Split('/')[1], copied));
        Assert.Matches("^[1-9][0-9]*$", User);
        Assert.True(
            Array.FindLastIndex(Dockerfile, line => line[0] == "USER")
            > Array.FindLastIndex(Dockerfile, line => line[0] == "FROM"));
    }

    [Fact]
    public void ComposeCanScaleAndPublishesOnlyTheDashboardsOnLoopback()
    {
        JsonNode compose = Manifest.Read(Manifest.Compose).Single();
        JsonNode pinned = JsonNode.Parse(Manifest.Text("tools/azurite/package.json"))!.At("dependencies.azurite");

        Assert.EndsWith($":{pinned}", $"{compose.At("services.azurite.image")}", StringComparison.Ordinal);
        Assert.Equal(Image, $"{compose.At("services.silo.image")}");
        Assert.All(compose.At("services").AsObject().Select(service => service.Value!), service =>
        {
            string[] ports = service.GetPropertyName() switch
            {
                "grafana" => ["127.0.0.1:3000:3000"],
                "dashboard" => [$"127.0.0.1:8080:{service.At("command").Strings().ValueOf("--http-port")}"],
                _ => [],
            };
            Assert.Equal(ports, service["ports"]?.Strings() ?? []);
            Assert.Null(service["container_name"]);
            Assert.DoesNotContain("--insecure", service["command"]?.Strings() ?? []);
            Assert.All(
                service.At("volumes").Strings().Select(volume => volume.Split(':')[0]),
                source => Assert.True(compose.At("volumes").AsObject().ContainsKey(source)
                    || Directory.Exists(Path.Join(TestData.Repository, source))));
        });
    }

    [Fact]
    public void TelemetryGoesFromTheSilosToTheCollectorAndThroughPrometheusToGrafana()
    {
        JsonNode services = Manifest.Read(Manifest.Compose).Single().At("services");
        string[] silo = services.At("silo.command").Strings();
        JsonNode collector = Mounted("collector", services.At("collector.command").Strings().ValueOf("--config"));
        JsonNode scrape = Mounted("prometheus", services.At("prometheus.command").Strings().ValueOf("--config.file"))
            .At("scrape_configs");
        JsonNode source = Mounted("grafana", "/etc/grafana/provisioning/datasources/prometheus.yaml");
        JsonNode provider = Mounted("grafana", "/etc/grafana/provisioning/dashboards/provider.yaml");
        JsonNode dashboard = Mounted("grafana", $"{provider.At("providers.options.path")}/espalier.json");

        Assert.Equal(
            $"http://collector:{$"{collector.At("receivers.otlp.protocols.grpc.endpoint")}".Split(':')[1]}",
            $"{services.At("silo.environment.OTEL_EXPORTER_OTLP_ENDPOINT")}");
        Assert.Equal(
            services.AsObject().Where(service => service.Value!["command"]?.Strings() is ["silo", ..])
                .Select(service => service.Key),
            scrape.At("dns_sd_configs.names").Strings());
        Assert.Equal(silo.ValueOf("--http-port"), $"{scrape.At("dns_sd_configs.port")}");
        Assert.Equal(silo.ValueOf("--token-file"), $"{scrape.At("authorization.credentials_file")}");
        Assert.Equal(CertificateFolder.SiloName, $"{scrape.At("tls_config.server_name")}");
        Assert.Equal(User, $"{services.At("prometheus.user")}");
        Assert.NotNull(services[new Uri($"{source.At("datasources.url")}").Host]);
        Assert.All(
            Each(dashboard.At("panels"), "datasource.uid"),
            uid => Assert.Equal($"{source.At("datasources.uid")}", uid));

        JsonNode Mounted(string service, string path)
        {
            string[] mount = services.At(service + ".volumes").Strings().Select(volume => volume.Split(':'))
                .Single(parts => path.StartsWith(parts[1], StringComparison.Ordinal));
            return Manifest.Read(mount[0] + path[mount[1].Length..]).Single();
        }
    }

    [Theory]
    [InlineData(Manifest.Silos)]
    [InlineData(Manifest.Job)]
    public void PodsRunAsTheImagesUserWithTheirVolumes(string name)
    {
        JsonNode pod = Manifest.Read(name)[0].At("spec.template.spec");

        Assert.Equal(Image, $"{pod.At("containers.image")}");
        Assert.Equal(User, $"{pod.At("securityContext.runAsUser")}");
        Assert.DoesNotContain("--insecure", pod.At("containers.args").Strings());
        Assert.Equal(Each(pod.At("volumes"), "name"), Each(pod.At("containers.volumeMounts"), "name"));
    }

    [Fact]
    public void SelectorsFindTheSilosAndPortsMatchTheirArguments()
    {
        JsonNode[] objects = Manifest.Read(Manifest.Silos);
        JsonNode container = objects[0].At("spec.template.spec.containers");
        string[] arguments = container.At("args").Strings();
        string[] ports =
            [arguments.ValueOf("--port"), arguments.ValueOf("--gateway-port"), arguments.ValueOf("--http-port")];

        Assert.Equal(ports, Each(container.At("ports"), "containerPort"));
        Assert.Equal(ports, Dockerfile.Single(line => line[0] == "EXPOSE")[1..]);
        Assert.All(objects.Concat(Manifest.Read(Manifest.Monitoring)), item =>
        {
            JsonNode selector = item.At("spec")["selector"] ?? item.At("spec.podSelector");
            Assert.Equal($"{objects[0].At("spec.template.metadata.labels")}", $"{selector["matchLabels"] ?? selector}");
        });
    }

    [Fact]
    public void OnlyReadinessDependsOnStorageAndTheDrainFitsTheTimeGranted()
    {
        const int SecondsToLeave = 10;
        JsonNode pod = Manifest.Read(Manifest.Silos)[0].At("spec.template.spec");
        JsonNode service = Manifest.Read(Manifest.Compose).Single().At("services.silo");

        Assert.Equal("/livez", $"{pod.At("containers.startupProbe.httpGet.path")}");
        Assert.Equal("/livez", $"{pod.At("containers.livenessProbe.httpGet.path")}");
        Assert.Equal("/readyz", $"{pod.At("containers.readinessProbe.httpGet.path")}");
        AssertFits(pod.At("containers.args"), $"{pod.At("terminationGracePeriodSeconds")}");
        AssertFits(service.At("command"), $"{service.At("stop_grace_period")}".TrimEnd('s'));

        static void AssertFits(JsonNode arguments, string granted) => Assert.InRange(
            Number(granted) - Number(arguments.Strings().ValueOf("--drain-seconds")) - SecondsToLeave, 0, 10);

        static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);
    }

    [Fact]
    public void PrometheusAndTheAutoscalerReachTheSilos()
    {
        JsonNode[] objects = Manifest.Read(Manifest.Silos);
        JsonNode pod = objects[0].At("spec.template.spec");
        JsonNode scrape = Manifest.Read(Manifest.Monitoring).Single().At("spec.podMetricsEndpoints");
        JsonNode scaler = Manifest.Read(Manifest.Autoscaling).Single().At("spec");
        JsonNode policy = objects.Single(item => $"{item["kind"]}" == "NetworkPolicy");
        string secret = $"{pod.At("volumes")[0]!.At("secret.secretName")}";

        JsonNode? openToAll = Assert.Single(policy.At("spec.ingress").AsArray(), rule => rule!["from"] is null);
        Assert.Equal([$"{scrape.At("port")}"], Each(openToAll!.At("ports"), "port"));
        Assert.Equal($"{objects[1].At("spec.ports.targetPort")}", $"{scrape.At("port")}");
        Assert.Equal(secret, $"{scrape.At("authorization.credentials.name")}");
        Assert.Equal(secret, $"{scrape.At("tlsConfig.ca.secret.name")}");
        Assert.Equal(CertificateFolder.SiloName, $"{scrape.At("tlsConfig.serverName")}");
        Assert.Equal(CertificateFolder.SiloName, $"{objects[1].At("metadata.name")}");
        Assert.Equal($"{objects[0].At("metadata.name")}", $"{scaler.At("scaleTargetRef.name")}");
        Assert.Null(objects[0].At("spec")["replicas"]);
        Assert.Equal(
            pod.At("containers.args").Strings().ValueOf("--threads"),
            $"{scaler.At("triggers")[1]!.At("metadata.threshold")}");
    }

    private static string[] Each(JsonNode list, string key) => [.. list.AsArray().Select(item => $"{item!.At(key)}")];
}
