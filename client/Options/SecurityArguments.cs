using System.CommandLine;
using System.Net;
using Espalier.Client.Runtime;
using Espalier.Silo.Security;

namespace Espalier.Client.Options;

/// <summary>Reads <see cref="SecurityOptions"/> from the command line and the environment.</summary>
internal static class SecurityArguments
{
    private const string TlsVariable = "ESPALIER_TLS";

    private static readonly Option<string> Tls = TlsOption();

    private static readonly Option<string> TokenFile = CommonOptions.Path(
        "--token-file", $"Holds the token that HTTP requests must carry. [default: the token in {HttpToken.Variable}]");

    private static readonly Option<bool> Insecure = new("--insecure")
    {
        Description = "Listen beyond loopback without TLS or a token. Anyone who can reach the silo can then use it.",
    };

    public static void AddClientSecurityOptions(this Command command) => command.Add(Tls);

    public static void AddSiloSecurityOptions(this Command command) =>
        Array.ForEach<Option>([Tls, TokenFile, Insecure], command.Add);

    public static SecurityOptions ClientSecurity(this ParseResult line) =>
        new() { Tls = IdentityOf(line, TlsIdentity.Client) };

    /// <summary>To be called before anything binds.</summary>
    /// <exception cref="UsageException">The silo would be open on that address.</exception>
    public static SecurityOptions SiloSecurity(this ParseResult line, IPAddress listenOn, bool servesHttp)
    {
        var security = new SecurityOptions
        {
            Tls = IdentityOf(line, TlsIdentity.Silo),
            Token = TokenOf(line),
            Insecure = line.GetValue(Insecure),
        };
        return security.RefusalOf(listenOn, servesHttp) is { } refusal ? throw new UsageException(refusal) : security;
    }

    private static Option<string> TlsOption()
    {
        Option<string> option = CommonOptions.Path(
            "--tls", $"Use mutual TLS, with the folder that 'espalier certificates' made. [default: {TlsVariable}]");
        option.HelpName = "DIR";
        return option;
    }

    private static TlsIdentity? IdentityOf(ParseResult line, string role) =>
        (line.GetValue(Tls) ?? Environment.GetEnvironmentVariable(TlsVariable)) is { Length: > 0 } folder
            ? TlsIdentity.Load(folder, role)
            : null;

    private static HttpToken? TokenOf(ParseResult line)
    {
        if (line.GetValue(TokenFile) is { } path)
        {
            return File.Exists(path)
                ? new HttpToken(File.ReadAllText(path), path)
                : throw new EspalierException($"{path}: no such file");
        }

        return HttpToken.FromEnvironment();
    }
}
