using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace Espalier.Silo.Security;

/// <summary>The secret that HTTP requests must carry. Only its hash is kept, so it cannot reach a log.</summary>
internal sealed class HttpToken
{
    public const string Variable = "ESPALIER_TOKEN";

    private const int MinLength = 16;

    private readonly byte[] _hash;

    /// <summary>The source names the file or variable in messages. Space around the token is dropped.</summary>
    public HttpToken(string text, string source)
    {
        string token = text.Trim();
        if (token.Length < MinLength || token.AsSpan().ContainsAnyExceptInRange('!', '~'))
        {
            throw new EspalierException($"{source}: a token is at least {MinLength} ASCII characters, without spaces");
        }

        _hash = Hash(token);
    }

    /// <summary>The token in <see cref="Variable"/>, if that is set.</summary>
    public static HttpToken? FromEnvironment() =>
        Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } text ? new HttpToken(text, Variable) : null;

    public static string Generate() => RandomNumberGenerator.GetHexString(64, lowercase: true);

    /// <summary>Compares hashes in constant time, which tells neither a common prefix nor the length.</summary>
    public bool Matches(string candidate) => CryptographicOperations.FixedTimeEquals(_hash, Hash(candidate));

    /// <summary>What a browser keeps in the token's place: a time, and a signature that needs the token.</summary>
    public string Pass(DateTimeOffset expiry)
    {
        string time = expiry.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        return $"{time}.{Signature(time)}";
    }

    public bool Accepts(string pass, DateTimeOffset now) => pass.Split('.') is [var time, var signature]
        && CryptographicOperations.FixedTimeEquals(Hash(signature), Hash(Signature(time)))
        && long.Parse(time, CultureInfo.InvariantCulture) > now.ToUnixTimeSeconds();

    private string Signature(string time) =>
        Convert.ToHexString(HMACSHA256.HashData(_hash, Encoding.UTF8.GetBytes(time)));

    private static byte[] Hash(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));
}
