global:
  scrape_interval: 5s
scrape_configs:
  - job_name: espalier
    scheme: https
    metrics_path: /metrics
    authorization: { credentials_file: /secrets/token }
    tls_config: { ca_file: /secrets/ca.crt, server_name: espalier-silo }
    # A service's name has an address for each of its silos.
    dns_sd_configs:
      - { names: [dashboard, silo], type: A, port: 8080, refresh_interval: 10s }
