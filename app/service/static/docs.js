const api = document.getElementById("api");
SwaggerUIBundle({ url: api.dataset.document, domNode: api, validatorUrl: null, defaultModelsExpandDepth: 0 });
