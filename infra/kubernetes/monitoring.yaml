# Has the Prometheus Operator read /metrics of every silo, also of one that is not ready. See docs/deployment.md.
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: espalier-silo
  # The kube-prometheus-stack chart only takes monitors that carry the name of its Helm release.
  labels: { release: prometheus }
spec:
  selector:
    matchLabels: { app: espalier, role: silo }
  podMetricsEndpoints:
    - port: https
      scheme: https
      path: /metrics
      interval: 15s
      authorization:
        credentials: { name: espalier-silo, key: token }
      tlsConfig:
        serverName: espalier-silo
        ca:
          secret: { name: espalier-silo, key: ca.crt }
