apiVersion: apps/v1
kind: Deployment
metadata:
  name: kinoweld
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels:
      app.kubernetes.io/name: kinoweld
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/name: kinoweld
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      # The shutdown delay, and then the longest time limit that your clients ask for.
      terminationGracePeriodSeconds: 70
      automountServiceAccountToken: false
      # Otherwise the Service named kinoweld would set KINOWELD_ variables of its own.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: kinoweld
      containers:
        - name: kinoweld
          image: kinoweld
          ports:
            - name: http
              containerPort: 8080
          env:
            - name: KINOWELD_WORKERS
              valueFrom:
                resourceFieldRef:
                  resource: requests.cpu
            # Time for the pod to leave the Service's endpoints.
            - name: KINOWELD_SHUTDOWN_DELAY
              value: "10"
            - name: KINOWELD_TOKEN
              valueFrom:
                secretKeyRef:
                  name: kinoweld
                  key: token
                  optional: true
          # No CPU limit: the workers bound the use already, and throttling would overrun time limits.
          resources:
            requests:
              cpu: "2"
              memory: 512Mi
            limits:
              memory: 2Gi
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 2
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 10
            timeoutSeconds: 3
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
